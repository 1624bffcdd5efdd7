//! What a search says.

use std::fmt;

use super::{Counts, NothingFound, Tight};
use crate::arith::decimal::{brief, float_text};
use itertools::Itertools;

impl fmt::Display for Tight {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "n = {}: margin {}", self.place.instance.n(), float_text(self.margin, 3))?;
        if let Some(constant) = &self.constant {
            write!(f, "; constant {}", constant.text(6))?;
        }
        self.place.params.iter().try_for_each(|(name, value)| write!(f, "; {name} = {}", brief(value)))?;
        let eigenvalue = |&(value, count): &(f64, usize)| {
            float_text(value, 3) + &if count > 1 { format!(" (×{count})") } else { String::new() }
        };
        write!(f, "; eigenvalues {}", self.structure.eigenvalues.iter().map(eigenvalue).join(", "))?;
        let groups =
            self.structure.exchangeable.iter().map(|group| format!("{{{}}}", group.iter().join(","))).join(" ");
        if groups.is_empty() { Ok(()) } else { write!(f, "; exchangeable {groups}") }
    }
}

impl fmt::Display for NothingFound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Counts { decided, skipped, undecided } = self.counts;
        write!(f, "no counterexample in {} trials", self.trials)?;
        if self.sizes > 1 {
            write!(f, " at each of {} sizes", self.sizes)?;
        }
        if skipped + undecided > 0 {
            write!(f, "\n{decided} decided, {skipped} outside the hypotheses or undefined, {undecided} undecided")?;
        }
        match (&self.doubt, &self.remark) {
            (Some((n, reason)), _) => write!(f, "\nfirst undecided at n = {n}: {reason}")?,
            (None, Some(remark)) => write!(f, "\n{remark}")?,
            (None, None) => {}
        }
        self.tightest.iter().try_for_each(|(margin, place)| {
            write!(f, "\ntightest margin {} (relative, floating-point), for {place}", float_text(*margin, 3))
        })
    }
}
