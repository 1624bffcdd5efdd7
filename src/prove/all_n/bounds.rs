//! Positions in an epoch, and constraints on their differences.

use itertools::Itertools;

pub type Variable = u16;
/// The variables whose values are 0 and n.
pub const ZERO: Variable = 0;
pub const LAST: Variable = 1;
/// Those of an enclosing `sum` or `for` start here, and those that a term sums over further on.
pub const FIRST_LOCAL: Variable = 2;
pub const FIRST_SUMMED: Variable = 1024;

/// The position `variable + offset`, and with it the label that the permutation puts there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site {
    pub variable: Variable,
    pub offset: i64,
}

/// above − below ≥ gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bound {
    pub above: Variable,
    pub below: Variable,
    pub gap: i64,
}

impl Site {
    pub const FIRST: Self = Self { variable: ZERO, offset: 1 };

    pub fn of(variable: Variable) -> Self {
        Self { variable, offset: 0 }
    }

    /// The kth variable that a term sums over.
    pub fn summed(k: usize) -> Self {
        Self::of(FIRST_SUMMED + k as Variable)
    }

    pub fn is_summed(self) -> bool {
        self.variable >= FIRST_SUMMED
    }

    pub fn plus(self, offset: i64) -> Self {
        Self { offset: self.offset + offset, ..self }
    }

    pub fn at_least(self, other: Self) -> Bound {
        Bound { above: self.variable, below: other.variable, gap: other.offset - self.offset }
    }

    pub fn equals(self, other: Self) -> [Bound; 2] {
        [self.at_least(other), other.at_least(self)]
    }

    pub fn between(self, first: Self, last: Self) -> [Bound; 2] {
        [self.at_least(first), last.at_least(self)]
    }
}

impl Bound {
    pub fn moved(self, to: &impl Fn(Variable) -> Site) -> Self {
        to(self.above).at_least(to(self.below).plus(self.gap))
    }
}

/// All that some bounds imply.
pub struct Closure {
    /// In order.
    variables: Vec<Variable>,
    gaps: Vec<Option<i64>>,
}

impl Closure {
    /// `None` where they contradict each other at every n.
    pub fn of(bounds: &[Bound]) -> Option<Self> {
        let all = bounds.iter().flat_map(|bound| [bound.above, bound.below]).chain([ZERO, LAST]);
        let variables = all.sorted_unstable().dedup().collect_vec();
        let size = variables.len();
        let mut gaps = (0..size * size).map(|place| (place / size == place % size).then_some(0)).collect_vec();
        for bound in bounds {
            let [above, below] =
                [bound.above, bound.below].map(|variable| variables.partition_point(|&other| other < variable));
            gaps[above * size + below] = gaps[above * size + below].max(Some(bound.gap));
        }
        for via in 0..size {
            for (above, below) in itertools::iproduct!(0..size, 0..size) {
                let through =
                    gaps[above * size + via].zip(gaps[via * size + below]).map(|(first, second)| first + second);
                gaps[above * size + below] = gaps[above * size + below].max(through);
            }
            if (0..size).any(|k| gaps[k * size + k] > Some(0)) {
                return None;
            }
        }
        Some(Self { variables, gaps })
    }

    /// The greatest c for which above − below ≥ c is implied.
    pub fn gap(&self, above: Variable, below: Variable) -> Option<i64> {
        let [above, below] = [above, below].map(|variable| self.variables.binary_search(&variable).ok());
        self.gaps[above? * self.variables.len() + below?]
    }

    /// A variable, in terms of the first one whose distance from it is fixed.
    pub fn representative(&self, variable: Variable) -> Site {
        let tied = |&other: &Variable| {
            let offset = self.gap(variable, other)?;
            (self.gap(other, variable)? == -offset).then_some(Site { variable: other, offset })
        };
        self.variables.iter().find_map(tied).unwrap_or(Site::of(variable))
    }

    /// The fewest bounds that say the same of the representatives and the locals, but for those on n alone.
    pub fn fewest(&self) -> Vec<Bound> {
        let (free, tied): (Vec<Variable>, Vec<Variable>) =
            self.variables.iter().partition(|&&variable| self.representative(variable).variable == variable);
        let mut bounds = Vec::new();
        for (&above, &below) in itertools::iproduct!(&free, &free).filter(|(a, b)| a != b && **a.max(b) > LAST) {
            let Some(gap) = self.gap(above, below) else { continue };
            let implies = |&via: &Variable| {
                let through = self.gap(above, via).zip(self.gap(via, below));
                via != above && via != below && through.is_some_and(|(first, second)| first + second >= gap)
            };
            bounds.extend((!free.iter().any(implies)).then_some(Bound { above, below, gap }));
        }
        for local in tied.into_iter().filter(|&variable| variable < FIRST_SUMMED) {
            bounds.extend(Site::of(local).equals(self.representative(local)));
        }
        bounds
    }
}
