//! The study file: every setting of a run, and never a row of data.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{
    analysis::{Analysis, model::ModelSettings},
    error::{Error, Result, fail},
    words,
};

pub const VERSION: u64 = 1;
/// Seeds stay exact in JavaScript.
pub const LARGEST_SEED: u64 = (1 << 53) - 1;

/// Columns, each with the values of the rows to keep.
pub type Filter = IndexMap<String, Vec<String>>;

/// The settings of a run.
#[derive(Clone, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Study {
    /// The version of this format: 1.
    pub version: u64,
    /// Drawn and reported if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seed: Option<u64>,
    #[serde(default)]
    pub read: ReadSettings,
    /// Further files, by name, that are joined to the main one.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub files: IndexMap<String, JoinedFile>,
    pub data: Data,
    #[serde(default)]
    pub measures: IndexMap<String, Measure>,
    pub analyses: Vec<Analysis>,
}

/// Overrides for what is otherwise detected.
#[derive(Clone, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ReadSettings {
    pub gzip: Option<bool>,
    /// The sheet of a workbook.
    pub sheet: Option<String>,
    /// Each date has a column of its own.
    pub wide: Option<bool>,
    /// A label such as `utf-8`, `utf-16le` or `windows-1252`.
    pub encoding: Option<String>,
    pub separator: Option<char>,
    /// The line that holds the column names, from 1.
    pub header_row: Option<u32>,
    pub footer: Option<Footer>,
    pub decimal: Option<Decimal>,
    pub date_order: Option<DateOrder>,
    /// More cells to take as missing, such as `-999`.
    pub missing: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Footer {
    Detect,
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Decimal {
    Point,
    Comma,
}

#[derive(Clone, Copy, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[expect(clippy::enum_variant_names, reason = "these are the words of the study file")]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
    YearFirst,
}

#[derive(Clone, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct JoinedFile {
    /// The column with the main file's ids.
    pub id: String,
    /// Without it, a row holds at every date.
    pub date: Option<String>,
    /// How many months a value may be used for: 12 unless stated.
    pub max_age: Option<u32>,
    #[serde(default)]
    pub read: ReadSettings,
}

impl JoinedFile {
    pub fn max_age(&self) -> u32 {
        self.max_age.unwrap_or(12)
    }
}

/// Defaults that are neither in the rating nor in an outcome column.
#[derive(Clone, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct DefaultsSettings {
    /// One of `files`; the main file unless stated. Without a column, each of its rows is a default.
    pub file: Option<String>,
    /// A column of default dates or, with `events`, of flags.
    pub column: Option<String>,
    pub events: Option<Vec<String>>,
    /// Flat table with dates: a row's event is a default within this many months after it.
    pub horizon: crate::analysis::settings::Horizon,
}

/// What the rows mean.
#[derive(Clone, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Data {
    /// Flat table: what happened to each row.
    pub outcome: Option<Outcome>,
    pub defaults: Option<DefaultsSettings>,
    /// Panel: what a row says about the months that follow it.
    pub history: Option<History>,
    /// The file is a ready transition matrix, with the starting grades in its first column.
    pub matrix: Option<MatrixSettings>,
    /// The column that names the obligor.
    pub id: Option<String>,
    pub date: Option<String>,
    /// The graded measure that defines events and universes.
    pub rating: Option<String>,
    /// How far apart snapshots are. Detected if absent.
    pub period: Option<Period>,
    /// The column that splits obligors into groups.
    pub group: Option<String>,
    /// Flat table: the column that says how many obligors a row stands for.
    pub count: Option<String>,
    #[serde(rename = "where")]
    pub filter: Filter,
}

#[derive(Clone, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct MatrixSettings {
    /// The time that it spans.
    pub months: crate::analysis::settings::Horizon,
    /// The column of defaults, if it is not named like D or Default.
    pub default: Option<String>,
}

#[derive(Clone, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Outcome {
    pub column: String,
    /// The labels that mean an event.
    #[serde(default)]
    pub events: Vec<String>,
    /// The column holds the number of events among the row's `data.count` obligors.
    #[serde(default)]
    pub is_count: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum History {
    Snapshots,
    Actions,
}

#[derive(Clone, Copy, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Period {
    Month = 1,
    Quarter = 3,
    HalfYear = 6,
    Year = 12,
}

/// A number, with `riskier`; a grade, with `scale` or `grades`; or the cross-fitted PD of a `model`.
#[derive(Clone, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Measure {
    #[serde(default)]
    pub column: String,
    /// One of `files`; the main file unless stated.
    pub file: Option<String>,
    pub model: Option<ModelSettings>,
    pub riskier: Option<Riskier>,
    /// Marks the measure as a probability of default.
    pub unit: Option<Unit>,
    pub scale: Option<AgencyScale>,
    /// Best first.
    pub grades: Option<Vec<String>>,
    /// Replaces the labels that mean default.
    pub default: Option<Vec<String>>,
    /// Replaces the labels that mean withdrawn.
    pub withdrawn: Option<Vec<String>>,
    /// What labels outside the scale stand for; null to skip one knowingly.
    #[serde(default)]
    pub aliases: IndexMap<String, Option<String>>,
    /// The worst grade that is investment grade.
    pub investment_grade: Option<String>,
    #[serde(default, rename = "where")]
    pub filter: Filter,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Riskier {
    High,
    Low,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Unit {
    Fraction,
    Percent,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum AgencyScale {
    Sp,
    Moodys,
    Fitch,
    Dbrs,
}

/// Reads settings from JSON. An error starts with the path of the key at fault.
pub fn from_json<T: serde::de::DeserializeOwned>(value: Value) -> Result<T, String> {
    serde_path_to_error::deserialize(value).map_err(|error| match error.path().iter().len() {
        0 => error.into_inner().to_string(),
        _ => error.to_string(),
    })
}

impl Study {
    pub fn parse(text: &str) -> Result<Self> {
        let value: Value = serde_json::from_str(text.trim_start_matches('\u{feff}'))
            .map_err(|error| Error::new(format!("The study is not valid JSON: {error}.")))?;
        if !value.is_object() {
            fail!("The study must be a JSON object with version, data, measures and analyses.");
        }
        // Checked first, because a later version would otherwise be reported as unknown keys.
        if let Some(version) = value.get("version").filter(|version| version.as_u64() != Some(VERSION)) {
            fail!(
                "The study has version {version}, and this release reads version {VERSION}. Use the release that saved it, or a later one."
            );
        }
        let study: Self = from_json(value).map_err(|cause| Error::new(format!("The study is not valid: {cause}.")))?;
        study.check()?;
        Ok(study)
    }

    fn check_joins(&self) -> Result<()> {
        let data = &self.data;
        self.files.values().try_for_each(|file| file.read.check())?;
        let mut named = self
            .measures
            .values()
            .filter_map(|measure| measure.file.as_ref())
            .chain(data.defaults.iter().flat_map(|defaults| &defaults.file));
        if let Some(name) = named.find(|name| !self.files.contains_key(*name)) {
            fail!("There is no file {} among the study's files. Add it there.", words::quoted(name));
        }
        if !self.files.is_empty() && data.id.is_none() {
            fail!("Joining a file needs the main file's id column. Name it (data.id).");
        }
        if data.date.is_none()
            && self
                .measures
                .values()
                .filter_map(|measure| self.files.get(measure.file.as_ref()?))
                .any(|file| file.date.is_some())
        {
            fail!(
                "A joined file has dates, so the main file needs them too. Name its date column (data.date), or join by id alone."
            );
        }
        if data.history.is_some() && data.rating.as_ref().is_some_and(|rating| self.measures[rating].file.is_some()) {
            fail!(
                "A panel's main rating (data.rating) must come from the main file. Load the ratings as the main file."
            );
        }
        let Some(defaults) = &data.defaults else { return Ok(()) };
        let has_dates = (defaults.column.is_some() && defaults.events.is_none())
            || defaults.file.as_ref().map_or(data.history.is_some(), |file| self.files[file].date.is_some());
        match () {
            () if data.outcome.is_some() => fail!("Give data.outcome or data.defaults, not both."),
            () if defaults.column.is_none() && (defaults.file.is_none() || defaults.events.is_some()) => {
                fail!("data.defaults needs a column, or a file that lists the defaults.")
            }
            () if !has_dates && data.history.is_some() => {
                fail!("Defaults on a panel need dates. Name the date column of their file.")
            }
            () if !has_dates && defaults.file.is_none() => {
                fail!("A default flag on a flat table is its outcome. Give it as data.outcome.")
            }
            () => Ok(()),
        }
    }

    /// The columns that models and analyses use as ratios, each once.
    pub fn ratios(&self) -> indexmap::IndexSet<&String> {
        let models =
            self.measures.values().filter_map(|measure| measure.model.as_ref()).flat_map(|model| &model.ratios);
        models.chain(self.analyses.iter().flat_map(Analysis::ratios)).collect()
    }

    fn check(&self) -> Result<()> {
        if self.seed.is_some_and(|seed| seed > LARGEST_SEED) {
            fail!("seed must be a whole number from 0 to {LARGEST_SEED}.");
        }
        self.read.check()?;
        self.measures.iter().try_for_each(|(name, measure)| measure.check(name))?;
        let data = &self.data;
        if let Some(rating) = &data.rating {
            match self.measures.get(rating) {
                Some(measure) if measure.is_graded() => {}
                _ => fail!(
                    "data.rating: {} is not a graded measure. Name a measure that has a scale or grades.",
                    words::quoted(rating)
                ),
            }
        }
        if data.history.is_some() {
            let needed = [("id", &data.id), ("date", &data.date), ("rating", &data.rating)];
            if let Some((key, _)) = needed.iter().find(|(_, setting)| setting.is_none()) {
                fail!("A panel needs data.{key}. With data.history, give data.id, data.date and data.rating.");
            }
            if data.outcome.is_some() {
                fail!("Give data.outcome (a flat table) or data.history (a panel), not both.");
            }
        }
        if data.matrix.is_some()
            && (*data != Data { matrix: data.matrix.clone(), ..Data::default() } || !self.measures.is_empty())
        {
            fail!("A transition matrix has no other roles and no measures. Remove them, or remove data.matrix.");
        }
        self.check_joins()?;
        if data.outcome.as_ref().is_some_and(|outcome| outcome.is_count) && data.count.is_none() {
            fail!(
                "An outcome that is a count needs the number of obligors in each row. Name that column (data.count)."
            );
        }
        if data.count.is_some() && data.id.is_some() {
            fail!(
                "A row cannot stand both for one obligor (data.id) and for many (data.count). Remove one of the two."
            );
        }
        if data.period.is_some() && data.history != Some(History::Snapshots) {
            fail!("data.period applies to snapshots only. Remove it, or set data.history to \"snapshots\".");
        }
        if data.outcome.as_ref().is_some_and(|outcome| outcome.events.is_empty() && !outcome.is_count) {
            fail!("No label of the outcome counts as an event. Choose at least one (data.outcome.events).");
        }
        Ok(())
    }
}

impl ReadSettings {
    pub fn is_stated_missing(&self, cell: &str) -> bool {
        self.missing.iter().any(|marker| marker == cell)
    }

    pub fn check(&self) -> Result<()> {
        if self.separator.is_some_and(|separator| !separator.is_ascii() || "\"\r\n".contains(separator)) {
            fail!("read.separator must be one ASCII character, and not a quote mark or a line end.");
        }
        Ok(())
    }
}

impl Measure {
    pub fn is_graded(&self) -> bool {
        self.riskier.is_none() && self.model.is_none()
    }

    fn check(&self, name: &str) -> Result<()> {
        let name = words::quoted(name);
        if self.model.is_some() {
            if *self != (Self { model: self.model.clone(), ..Self::default() }) {
                fail!("Measure {name} is a model, so it takes no other key. Remove them.");
            }
            return Ok(());
        }
        if self.column.is_empty() {
            fail!("Measure {name} needs a column.");
        }
        if [self.riskier.is_some(), self.scale.is_some(), self.grades.is_some()]
            .iter()
            .filter(|&&is_set| is_set)
            .count()
            != 1
        {
            fail!(
                "Measure {name} needs exactly one of riskier (\"high\" or \"low\") for a number, or scale or grades for a rating."
            );
        }
        let has_grade_keys = self.default.is_some()
            || self.withdrawn.is_some()
            || self.investment_grade.is_some()
            || !self.aliases.is_empty();
        if !self.is_graded() && has_grade_keys {
            fail!(
                "Measure {name} is a number, so default, withdrawn, aliases and investment_grade do not apply. Remove them."
            );
        }
        if self.is_graded() && self.unit.is_some() {
            fail!("Measure {name} is a rating, so unit does not apply. Remove it.");
        }
        Ok(())
    }
}
