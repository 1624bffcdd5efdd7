//! What a search says.

use std::fmt::{Display, Formatter, Result};

use crate::arith::decimal::float_text;
use crate::search::{Counts, Irreproducible, NothingFound};

impl Display for NothingFound {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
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

impl Display for Irreproducible {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let Self { id, n, trial } = self;
        write!(
            f,
            "trial {} of {id} at n = {n} is recorded as a counterexample, but is none; the shard was changed, or comes from another version",
            trial + 1
        )
    }
}
