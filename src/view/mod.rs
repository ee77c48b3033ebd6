//! A result as a document: its verdict, charts, tables and method. The page shows any such document alike.

pub mod borrowers;
pub mod calibration;
pub mod challengers;
pub mod cohort;
pub mod consistency;
pub mod data_check;
pub mod drift;
pub mod events;
pub mod exclusion;
pub mod head_to_head;
pub mod logit;
pub mod mapping;
pub mod migration;
pub mod power;
pub mod rdd;
pub mod reversals;
pub mod screen;
mod table;

use schemars::JsonSchema;
use serde::Serialize;

pub use self::table::{Cell, Table};
use crate::{
    analysis::Finding,
    chart::{Figure, Plot},
    panel::Account,
    words,
};

const GAP: u32 = 24;

#[derive(Clone, Copy)]
pub struct Layout {
    /// The room for a row of charts, in pixels.
    pub width: u32,
}

#[derive(Serialize, JsonSchema)]
pub struct View {
    pub verdict: String,
    pub is_undefined: bool,
    pub notes: Vec<String>,
    pub blocks: Vec<Block>,
    /// What was read, used and left out.
    pub accounts: Vec<Table>,
    pub method: Vec<&'static str>,
    #[serde(skip)]
    layout: Layout,
}

#[derive(Serialize, JsonSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Block {
    Heading { text: String },
    Text { text: String },
    Charts { figures: Vec<Figure> },
    Table { table: Table },
    Slider { slider: Slider },
}

/// A setting whose every value has been worked out, so that the page can show each at once.
#[derive(Serialize, JsonSchema)]
pub struct Slider {
    pub label: String,
    /// The key of the setting in the analysis.
    pub setting: &'static str,
    pub stops: Vec<Stop>,
    /// What the analysis ran with, which `table` is for.
    pub value: f64,
    pub value_label: String,
    pub table: Table,
}

#[derive(Serialize, JsonSchema)]
pub struct Stop {
    pub value: f64,
    pub label: String,
    pub rows: Vec<Vec<Cell>>,
}

impl View {
    pub fn new(finding: &Finding, layout: Layout) -> Self {
        let (verdict, notes) = (finding.verdict.clone(), finding.notes.clone());
        let mut view = Self {
            verdict,
            is_undefined: finding.reason.is_some(),
            notes,
            blocks: Vec::new(),
            accounts: Vec::new(),
            method: Vec::new(),
            layout,
        };
        view.account("Rows of the file", &finding.rows);
        finding.units.iter().for_each(|units| view.account("Units of the analysis", units));
        view
    }

    fn account(&mut self, title: &str, account: &Account) {
        let mut table = Table::new(title, ["Account".into(), capitalised(&format!("{}s", account.unit))]);
        table.row([Cell::text("Read"), Cell::count(account.read)]);
        account
            .left_out
            .iter()
            .for_each(|entry| table.row([Cell::text(format!("Left out: {}", entry.reason)), Cell::count(entry.count)]));
        table.row([Cell::text("Used"), Cell::count(account.used)]);
        self.accounts.push(table);
    }

    fn heading(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Heading { text: text.into() });
    }

    fn text(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Text { text: text.into() });
    }

    /// An empty table is left out.
    fn table(&mut self, table: Table) {
        if !table.rows.is_empty() {
            self.blocks.push(Block::Table { table });
        }
    }

    /// Side by side, as far as there is room.
    fn charts(&mut self, plots: impl IntoIterator<Item = Plot>) {
        let plots: Vec<Plot> = plots.into_iter().collect();
        let wanted = if plots.len().is_multiple_of(3) || plots.len() > 4 { 3 } else { plots.len().min(2) as u32 };
        let columns = wanted.min((self.layout.width + GAP) / (290 + GAP)).max(1);
        let width = (self.layout.width.max(260) + GAP) / columns - GAP;
        if !plots.is_empty() {
            self.blocks.push(Block::Charts { figures: plots.into_iter().map(|plot| plot.draw(width)).collect() });
        }
    }
}

fn capitalised(text: &str) -> String {
    text.chars().take(1).flat_map(char::to_uppercase).chain(text.chars().skip(1)).collect()
}

fn months(horizon: Option<u32>) -> String {
    horizon.map_or_else(|| "All".into(), |months| words::counted(months.into(), "month"))
}
