//! Statistical tests for credit ratings and PD models.
//!
//! A study, in JSON, says what a file's columns mean and which questions to ask of them. The result is the same as that
//! of the page, the npm module and the command.
//!
//! ```
//! let file = b"score,default\n0.9,1\n0.4,1\n0.5,0\n0.1,0\n";
//! let study = r#"{
//!     "version": 1,
//!     "data": { "outcome": { "column": "default", "events": ["1"] } },
//!     "measures": { "score": { "column": "score", "riskier": "high" } },
//!     "analyses": [{ "kind": "power", "measures": ["score"] }]
//! }"#;
//! let result = notchwise::analyze(file, study)?;
//! assert_eq!(result["analyses"][0]["curves"][0]["auc"], 0.75);
//! # Ok::<(), notchwise::Error>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod analysis;
mod chart;
mod error;
mod guess;
mod host;
mod limits;
mod panel;
mod sample;
mod session;
mod stats;
mod study;
mod table;
#[cfg(test)]
mod testing;
mod view;
#[doc(hidden)]
pub mod wasm;
mod words;

use std::rc::Rc;

pub use error::Error;

/// Runs a study on a file's bytes, on the calling thread.
///
/// # Errors
///
/// If the study is not valid or the file does not fit it. An analysis that the data cannot support is no error: its
/// figures are null, and its `reason` says why.
pub fn analyze(file: &[u8], study: &str) -> Result<serde_json::Value, Error> {
    analyze_joined(file, &[], study)
}

/// Like [`analyze`], with the further files that the study's `files` names.
///
/// # Errors
///
/// As for [`analyze`].
pub fn analyze_joined(file: &[u8], others: &[(&str, &[u8])], study: &str) -> Result<serde_json::Value, Error> {
    let source = |name: &str, bytes: &[u8]| Rc::new(table::Bytes { name: name.into(), bytes: bytes.to_vec() });
    let mut session = session::Session::new(source("The file", file));
    others.iter().for_each(|&(key, bytes)| session.add_file(key.into(), source(key, bytes)));
    let results = pollster::block_on(session.run(&study::Study::parse(study)?, &host::Alone))?;
    serde_json::to_value(results).map_err(|error| Error::new(format!("Internal error: {error}.")))
}

/// The JSON Schemas that the build turns into TypeScript types, by name.
#[doc(hidden)]
pub fn schemas() -> [(&'static str, String); 3] {
    use schemars::generate::SchemaSettings;
    let (read, written) = (SchemaSettings::draft07().for_deserialize(), SchemaSettings::draft07().for_serialize());
    [
        ("study", read.into_generator().into_root_schema_for::<study::Study>()),
        ("results", written.clone().into_generator().into_root_schema_for::<session::Results>()),
        ("page", written.into_generator().into_root_schema_for::<wasm::PageTypes>()),
    ]
    .map(|(name, schema)| (name, format!("{:#}\n", schema.as_value())))
}
