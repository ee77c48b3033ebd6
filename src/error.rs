//! The one error type: a message for the user, and the question behind it if there is one.

use schemars::JsonSchema;
use serde::Serialize;

/// Why a study could not be run. Its text names the cause and, where there is one, the remedy.
#[derive(Clone, Debug, thiserror::Error, Serialize, JsonSchema)]
#[error("{message}")]
#[schemars(rename = "Failure")]
pub struct Error {
    message: String,
    question: Option<Question>,
}

/// An ambiguity that one setting resolves, so that the page can offer the answers.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct Question {
    /// The path of the setting in the study.
    setting: Vec<String>,
    answers: Vec<Answer>,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
struct Answer {
    value: String,
    label: String,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), question: None }
    }

    /// Moves a question about reading to the settings of a joined file, if the message is about that file.
    pub(crate) fn about_file(mut self, key: &str, name: &str) -> Self {
        if let Some(question) = self
            .question
            .as_mut()
            .filter(|question| question.setting[0] == "read" && self.message.starts_with(&format!("{name},")))
        {
            question.setting.splice(0..0, ["files".into(), key.into()]);
            self.message.push_str(&format!(" For this file, that setting is under files.{key}."));
        }
        self
    }

    /// Says which part of the study the error is about, if there are several.
    pub(crate) fn within(self, part: &str, is_one_of_several: bool) -> Self {
        if is_one_of_several { Self { message: format!("{part}: {}", self.message), ..self } } else { self }
    }

    /// Adds the setting that resolves the error, with its possible values and their labels.
    pub(crate) fn asking(mut self, setting: &[&str], answers: &[(&str, &str)]) -> Self {
        let answers = answers.iter().map(|&(value, label)| Answer { value: value.into(), label: label.into() });
        self.question =
            Some(Question { setting: setting.iter().map(|&key| key.into()).collect(), answers: answers.collect() });
        self
    }
}

/// Returns early with a formatted [`Error`].
macro_rules! fail {
    ($($text:tt)*) => { return Err($crate::error::Error::new(format!($($text)*))) };
}
pub(crate) use fail;
