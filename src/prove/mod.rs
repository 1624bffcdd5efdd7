//! From claims to verdicts: the evaluator, and one folder for each scope.

pub(crate) mod bind;
pub(crate) mod eval;
pub(crate) mod evidence;
pub(crate) mod instance;
pub(crate) mod outcome;
pub(crate) mod reason;
pub(crate) mod session;
pub(crate) mod values;
pub(crate) mod witness;
pub(crate) mod workbench;

use eval::Stop;
use reason::Reason;

use crate::error::{Error, excerpt};
use crate::language::mistake::{Diagnostic, Fault};
use crate::language::syntax::Script;

/// Why there is not even an undecided verdict.
#[derive(Clone, Debug)]
pub(crate) enum Trouble {
    /// The text has no meaning at this instance. It may have one at another.
    Undefined(Box<Diagnostic>),
    Failed(Error),
}

impl Trouble {
    pub fn of(script: &Script, fault: Fault) -> Self {
        Self::Undefined(Box::new(script.diagnostic(fault)))
    }
}

impl From<Error> for Trouble {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<Trouble> for Error {
    fn from(trouble: Trouble) -> Self {
        match trouble {
            Trouble::Undefined(diagnostic) => (*diagnostic).into(),
            Trouble::Failed(error) => error,
        }
    }
}

/// The reason that something is undecided, where it is no worse than that.
pub(crate) fn explain(script: &Script, stop: Stop) -> Result<Reason, Trouble> {
    match stop {
        Stop::Undefined(fault) => Err(Trouble::of(script, fault)),
        Stop::TooLong => Ok(Reason::TooLong),
        Stop::Failed(error) => Err(error.into()),
        Stop::Unable(reason) => Ok(reason),
        Stop::NotPolynomial(span) => Ok(Reason::NotPolynomial(excerpt(&script.text(span)))),
    }
}
