//! Picks one of the matrices in a file.

use itertools::Itertools;

use super::fault::{Candidate, Fault, Result, Warning};
use super::{Asked, Wanted};
use crate::error::excerpt;
use crate::limits;

pub struct Choice {
    pub index: usize,
    /// Set where the user did not choose, and other numbers were passed over.
    pub warning: Option<Warning>,
}

pub fn require_few(count: usize) -> Result<()> {
    if count > limits::FILE_VARIABLES { Err(Fault::TooManyVariables) } else { Ok(()) }
}

/// For the formats that hold one matrix, without a name.
pub(super) fn require_no_name(request: Asked) -> Result<()> {
    match request.name {
        Some(name) => Err(Fault::NoSuchName { name: excerpt(name), candidates: Vec::new() }),
        None => Ok(()),
    }
}

/// The one that the user named, or else the only square one or `A`.
pub(super) fn choose(candidates: &[Candidate], request: Asked) -> Result<Choice> {
    if let Some(name) = request.name {
        return match called(candidates, name)[..] {
            [index] => Ok(Choice { index, warning: None }),
            [] => Err(Fault::NoSuchName { name: excerpt(name), candidates: candidates.to_vec() }),
            _ => Err(Fault::Several(candidates.to_vec())),
        };
    }
    match candidates {
        [] => return Err(Fault::NoMatrix),
        [_] => return Ok(Choice { index: 0, warning: None }),
        _ => {}
    }
    let called_a = called(candidates, "A");
    // A name that is given twice may be a variable that was overwritten, so it settles nothing.
    let a = called_a.iter().copied().exactly_one().ok();
    let square = only_square(candidates).filter(|&index| called(candidates, &candidates[index].name).len() == 1);
    let index = match request.wanted {
        Wanted::Symmetric => square.or(a),
        Wanted::AnyShape => a.or(square),
    };
    let index = index.ok_or_else(|| Fault::Several(candidates.to_vec()))?;
    let mut others = candidates.to_vec();
    let name = others.remove(index).name;
    Ok(Choice { index, warning: Some(Warning::Chosen { name, others }) })
}

/// The field `Problem.A` answers to `A` where nothing else does.
fn called(candidates: &[Candidate], name: &str) -> Vec<usize> {
    let exactly = candidates.iter().positions(|candidate| candidate.name == name).collect_vec();
    if !exactly.is_empty() {
        return exactly;
    }
    let field = format!(".{name}");
    candidates.iter().positions(|candidate| candidate.name.ends_with(&field)).collect()
}

/// One without a shape may be the square matrix that was meant, with a slip in it.
fn only_square(candidates: &[Candidate]) -> Option<usize> {
    let may_be_square =
        |candidate: &Candidate| candidate.shape.is_none_or(|(rows, columns)| rows == columns && rows > 1);
    let index = candidates.iter().positions(may_be_square).exactly_one().ok()?;
    candidates[index].shape.map(|_| index)
}
