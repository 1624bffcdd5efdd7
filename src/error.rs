//! The one error type: bad input, or work past a limit.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

/// What went wrong, as data. Each folder has enums of its own, whose variants carry their words.
pub(crate) trait Cause: fmt::Display + fmt::Debug + Send + Sync + RefUnwindSafe + 'static {
    /// Whether it says that this n and these parameters give no problem, though others may.
    fn is_no_problem(&self) -> bool {
        false
    }
}

/// Why a request was refused. The message names the cause, its place and the way out.
#[derive(Debug, Clone)]
pub struct Error {
    cause: Arc<dyn Cause>,
    /// From the innermost outward.
    places: Vec<String>,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl<C: Cause> From<C> for Error {
    fn from(cause: C) -> Self {
        Self { cause: Arc::new(cause), places: Vec::new() }
    }
}

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Reworded(String);

impl Cause for Reworded {}

impl Error {
    /// An error in the words of a front end.
    pub(crate) fn reworded(message: String) -> Self {
        Reworded(message).into()
    }

    pub(crate) fn is_no_problem(&self) -> bool {
        self.cause.is_no_problem()
    }

    /// Adds the place (a file, an option, a line) where the error arose.
    pub(crate) fn at(mut self, place: impl fmt::Display) -> Self {
        self.places.push(place.to_string());
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for place in self.places.iter().rev() {
            write!(f, "{place}: ")?;
        }
        fmt::Display::fmt(&self.cause, f)
    }
}

impl PartialEq for Error {
    fn eq(&self, other: &Self) -> bool {
        self.to_string() == other.to_string()
    }
}

impl Eq for Error {}

impl std::error::Error for Error {}

/// The start of a user's text, short enough to quote in a message.
pub(crate) fn excerpt(text: &str) -> String {
    let mut shown: String = text.chars().take(40).map(printable).collect();
    if text.chars().nth(40).is_some() {
        shown.push('…');
    }
    shown
}

/// Keeps control characters in users' text away from the terminal.
pub(crate) fn printable(c: char) -> char {
    match c {
        '\t' | '\n' | '\r' => ' ',
        _ if c.is_control() => '\u{fffd}',
        _ => c,
    }
}
