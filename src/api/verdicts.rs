//! Outcomes grouped by instance, and what they come to.

use itertools::Itertools;

use super::SweepPoint;
use crate::language::syntax::Claim;
use crate::model::Instance;
use crate::prove::Coverage;
use crate::prove::outcome::{Outcome, Verdict};
use crate::prove::session::Session;
use crate::search::Searched;
use crate::settings::Method;

pub struct Section {
    pub instance: Instance,
    pub point: SweepPoint,
    pub outcomes: Vec<Outcome>,
    pub coverage: Coverage,
    pub method: Method,
    /// How many matrices of the fast engine enumeration confirmed.
    pub cross_checked: usize,
    /// Whether any of its claims is about the problem or the steps.
    pub is_about_instance: bool,
    /// Whether the instance was chosen by an erratum rather than by the user.
    pub exposes_errata: bool,
    /// Lines to go under its heading.
    pub remarks: Vec<String>,
}

#[derive(Default)]
pub struct Verdicts {
    pub sections: Vec<Section>,
    /// Each with the values that stayed fixed.
    pub searches: Vec<(Searched, SweepPoint)>,
}

impl Section {
    pub fn new(session: &Session, point: &SweepPoint, outcomes: Vec<Outcome>) -> Self {
        Self {
            instance: session.instance.clone(),
            point: SweepPoint { n: session.instance.n(), ..point.clone() },
            outcomes,
            coverage: Default::default(),
            method: session.engine().method(),
            cross_checked: session.cross_checked(),
            is_about_instance: true,
            exposes_errata: false,
            remarks: Vec::new(),
        }
    }
}

impl Verdicts {
    pub fn outcomes(&self) -> impl Iterator<Item = &Outcome> + Clone {
        let searched = self.searches.iter().map(|(searched, _)| &searched.outcome);
        self.sections.iter().flat_map(|section| &section.outcomes).chain(searched)
    }

    pub fn failed_ids(&self) -> Vec<String> {
        self.outcomes()
            .filter(|outcome| outcome.verdict == Verdict::Fails)
            .map(|outcome| outcome.id.clone())
            .unique()
            .collect()
    }

    /// Adds the section of an erratum at parameters of its own, to one at the same parameters if there is one.
    pub fn add_exposure(&mut self, section: Section) {
        match self.sections.iter_mut().find(|known| known.exposes_errata && known.point == section.point) {
            Some(known) => {
                known.is_about_instance |= section.is_about_instance;
                known.outcomes.extend(section.outcomes);
            }
            None => self.sections.push(Section { exposes_errata: true, ..section }),
        }
    }
}

/// Where a claim says that its erratum shows, unless it has failed already.
pub fn exposing_point(claim: &Claim, failed: &[String]) -> Option<SweepPoint> {
    if claim.exposed_at.is_empty() || failed.contains(&claim.id) {
        return None;
    }
    let (sizes, set): (Vec<_>, Vec<_>) = claim.exposed_at.iter().cloned().partition(|(name, _)| name == "n");
    let n = sizes.first().map_or(super::job::DEFAULT_N, |(_, n)| num_traits::ToPrimitive::to_usize(n).unwrap_or(0));
    Some(SweepPoint { n, set, omega: None })
}
