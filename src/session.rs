//! One file, and the studies run on it. What was read is kept, so that a changed setting does not read it again.

use std::rc::Rc;

use schemars::JsonSchema;
use serde::Serialize;

use crate::{
    analysis::{AnalysisResult, Context, model},
    error::{Error, Result},
    guess::{self, Overview},
    host::Host,
    panel::{Book, DataReport, Matrix},
    study::{LARGEST_SEED, ReadSettings, Study},
    table::{File, Source},
    words,
};

/// What a study found.
#[derive(Serialize, JsonSchema)]
pub struct Results {
    /// The release that computed this.
    pub engine: &'static str,
    pub seed: u64,
    pub data: DataReport,
    /// What a reader should know about the data, and why any analysis is undefined.
    pub warnings: Vec<String>,
    /// In the study's order.
    pub analyses: Vec<AnalysisResult>,
}

pub struct Session {
    file: File,
    book: Option<(Study, Rc<Book>)>,
}

impl Session {
    pub fn new(source: Rc<dyn Source>) -> Self {
        Self { file: File::new(source), book: None }
    }

    /// The preview of the file, with a study guessed from it.
    pub fn overview(&mut self, settings: &ReadSettings, host: &dyn Host) -> Result<Overview> {
        settings.check()?;
        guess::overview(&mut self.file, settings, &|share| host.progress("Reading the file", share))
    }

    fn book(&mut self, study: &Study, host: &dyn Host) -> Result<Rc<Book>> {
        let is_current = |built: &Study| {
            built.read == study.read
                && built.data == study.data
                && built.measures.iter().eq(&study.measures)
                && study.ratios() == built.ratios()
        };
        if let Some((_, book)) = self.book.as_ref().filter(|(built, _)| is_current(built)) {
            return Ok(book.clone());
        }
        self.book = None;
        let names = if study.data.matrix.is_some() { self.file.column_names(&study.read)? } else { Vec::new() };
        let wanted = [Book::columns(study), Matrix::columns(&names)].concat();
        let table = self.file.table(&study.read, &wanted, &|share| host.progress("Reading the file", share))?;
        host.progress("Arranging the rows", 0.0);
        let mut book = Book::build(&table, study)?;
        for (name, settings) in
            study.measures.iter().filter_map(|(name, measure)| Some((name, measure.model.as_ref()?)))
        {
            host.progress("Fitting models", 0.0);
            model::add_measure(&mut book, name, settings)
                .map_err(|error| error.within(&format!("Measure {}", words::quoted(name)), true))?;
        }
        let book = Rc::new(book);
        self.book = Some((study.clone(), book.clone()));
        Ok(book)
    }

    pub async fn run(&mut self, study: &Study, host: &dyn Host) -> Result<Results> {
        let seed = study.seed.map_or_else(draw_seed, Ok)?;
        let book = self.book(study, host)?;
        if !study.analyses.is_empty() && study.analyses.iter().all(|analysis| analysis.needs_events()) {
            book.require_both_outcomes()?;
        }
        let context = Context { book: &book, seed, host };
        let mut warnings = book.report.warnings.clone();
        let mut analyses = Vec::new();
        for (index, analysis) in study.analyses.iter().enumerate() {
            let title = format!("Analysis {} ({})", index + 1, analysis.kind());
            let result =
                analysis.run(&context).await.map_err(|error| error.within(&title, study.analyses.len() > 1))?;
            warnings.extend(result.finding().reason.iter().map(|reason| format!("{title} is undefined. {reason}")));
            analyses.push(result);
        }
        Ok(Results { engine: env!("CARGO_PKG_VERSION"), seed, data: book.report.clone(), warnings, analyses })
    }
}

fn draw_seed() -> Result<u64> {
    let drawn = getrandom::u64()
        .map_err(|error| Error::new(format!("No seed could be drawn ({error}). Set one in the study.")))?;
    Ok(drawn & LARGEST_SEED)
}
