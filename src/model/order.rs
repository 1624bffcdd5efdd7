//! The orders in which an epoch takes its steps.

use std::fmt;

use super::Iteration;
use crate::arith::{Rational, fraction};

/// The order in which coordinates are visited.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Order {
    /// A fresh random permutation each epoch.
    Rpcd,
    /// Independent uniform draws.
    Rcd,
    /// Always 1, 2, …, n.
    Ccd,
    /// Independent draws with probability proportional to the diagonal of A.
    RcdWeighted,
    /// 1, 2, …, n, and then n, …, 2, 1.
    Symmetric,
    /// One random permutation, kept for all epochs. Its factor is that of the worst one.
    ShuffleOnce,
}

/// What an order means for an iteration. The engines know orders only in these terms.
#[derive(Clone, Debug)]
pub enum Schedule {
    /// Every step once, in a fresh random permutation.
    Reshuffled,
    /// Independent draws with these probabilities. An epoch has as many as there are steps.
    Drawn {
        probabilities: Vec<Rational>,
        draws: usize,
    },
    /// These steps, counted from zero.
    Fixed(Vec<usize>),
    ShuffledOnce,
}

impl Schedule {
    fn drawn(probabilities: Vec<Rational>) -> Self {
        Self::Drawn { draws: probabilities.len(), probabilities }
    }

    /// The probabilities, where an epoch is nothing but one draw again and again. A factor is then found for that draw.
    pub fn single_draw(&self, iteration: &Iteration) -> Option<&[Rational]> {
        match self {
            Self::Drawn { probabilities, .. } if iteration.closing.is_none() => Some(probabilities),
            _ => None,
        }
    }

    /// The power that takes the radius of a certificate's operator to the factor of an epoch.
    pub fn applications_per_epoch(&self, iteration: &Iteration) -> usize {
        if self.single_draw(iteration).is_some() { iteration.count() } else { 1 }
    }

    pub fn steps_per_epoch(&self, iteration: &Iteration) -> usize {
        match self {
            Self::Fixed(sequence) => sequence.len(),
            Self::Drawn { draws, .. } => *draws,
            Self::Reshuffled | Self::ShuffledOnce => iteration.count(),
        }
    }
}

/// An order's names, and its meaning.
struct OrderRow {
    name: &'static str,
    title: &'static str,
    summary: &'static str,
    /// From the sequence of a cyclic epoch, and the weight of each step.
    schedule: fn(&[usize], &[Rational]) -> Schedule,
}

impl Order {
    pub(crate) const ALL: [Self; 6] =
        [Self::Rpcd, Self::Rcd, Self::Ccd, Self::RcdWeighted, Self::Symmetric, Self::ShuffleOnce];
    /// Those whose factors are shown unless others are asked for.
    pub(crate) const USUAL: [Self; 4] = [Self::Rpcd, Self::Rcd, Self::Ccd, Self::RcdWeighted];
    /// The three that are most often compared.
    pub(crate) const MAIN: [Self; 3] = [Self::Rpcd, Self::Rcd, Self::Ccd];

    fn row(self) -> OrderRow {
        match self {
            Self::Rpcd => OrderRow {
                name: "rpcd",
                title: "RPCD",
                summary: "A fresh random permutation each epoch",
                schedule: |_, _| Schedule::Reshuffled,
            },
            Self::Rcd => OrderRow {
                name: "rcd",
                title: "RCD",
                summary: "Independent uniform draws",
                schedule: |steps, _| Schedule::drawn(vec![fraction(1, steps.len()); steps.len()]),
            },
            Self::Ccd => OrderRow {
                name: "ccd",
                title: "CCD",
                summary: "Always 1, 2, …, n: Gauss–Seidel",
                schedule: |sequence, _| Schedule::Fixed(sequence.into()),
            },
            Self::RcdWeighted => OrderRow {
                name: "rcd-weighted",
                title: "weighted RCD",
                summary: "Independent draws, in proportion to the diagonal of A or to the squared norms of rows",
                schedule: |_, weights| {
                    let total: Rational = weights.iter().sum();
                    Schedule::drawn(weights.iter().map(|weight| weight / &total).collect())
                },
            },
            Self::Symmetric => OrderRow {
                name: "symmetric",
                title: "symmetric",
                summary: "1, …, n and then n, …, 1",
                schedule: |sequence, _| {
                    let forward = sequence.iter().copied();
                    Schedule::Fixed(forward.clone().chain(forward.rev()).collect())
                },
            },
            Self::ShuffleOnce => OrderRow {
                name: "shuffle-once",
                title: "shuffle-once",
                summary: "One random permutation, kept for all epochs",
                schedule: |_, _| Schedule::ShuffledOnce,
            },
        }
    }

    pub(crate) fn name(self) -> &'static str {
        self.row().name
    }

    pub(crate) fn title(self) -> &'static str {
        self.row().title
    }

    pub(crate) fn summary(self) -> &'static str {
        self.row().summary
    }

    pub(crate) fn schedule(self, iteration: &Iteration) -> Schedule {
        self.schedule_of(&iteration.sequence, &iteration.weights)
    }

    pub(crate) fn schedule_of(self, sequence: &[usize], weights: &[Rational]) -> Schedule {
        (self.row().schedule)(sequence, weights)
    }

    /// Whether it stays the same order when the steps are numbered anew.
    pub(crate) fn is_unlabelled(self) -> bool {
        !matches!(self.schedule_of(&[0], &[fraction(1, 1)]), Schedule::Fixed(_))
    }

    /// Its name in the claim language.
    pub(crate) fn word(self) -> String {
        self.name().replace('-', "_")
    }
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
