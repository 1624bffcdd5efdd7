//! Outcomes grouped by problem, with the facts that go above and below them.

use super::Paper;
use super::catalogue::Entry;
use super::first_step::FirstStep;
use super::recurrence::{Conditions, Quadruplet};
use crate::error::Result;
use crate::model::Problem;
use crate::prove::exposing_problem;
use crate::prove::instance::Options;
use crate::prove::outcome::{Outcome, Verdict};
use crate::prove::session::Session;
use crate::rate::Rate;
use crate::search::Searched;
use crate::settings::{Method, Settings};

#[derive(Clone, Debug)]
pub struct Section {
    pub problem: Problem,
    pub outcomes: Vec<Outcome>,
    pub method: Method,
    /// How many matrices of the fast engine enumeration confirmed.
    pub cross_checked: usize,
    /// Whether the problem was chosen by an erratum rather than by the user.
    pub exposes_errata: bool,
    pub rates: Vec<Rate>,
    pub conditions: Option<Conditions>,
    pub quadruplets: Vec<Quadruplet>,
    pub first_step: Option<FirstStep>,
}

#[derive(Default)]
pub struct Run {
    pub sections: Vec<Section>,
    /// Each with the command that replays its counterexample or its tightest case.
    pub searches: Vec<(Searched, Option<String>)>,
    /// Whether the claims are the paper's, so that (1.14) is worth showing.
    pub is_paper: bool,
}

impl Section {
    pub fn new(session: &Session, outcomes: Vec<Outcome>) -> Self {
        Self {
            problem: session.problem.clone(),
            outcomes,
            method: session.engine().method(),
            cross_checked: session.cross_checked(),
            exposes_errata: false,
            rates: session.rates_found(),
            conditions: None,
            quadruplets: Vec::new(),
            first_step: None,
        }
    }
}

impl Paper {
    pub fn section(&self, entries: &[Entry], options: &Options) -> Result<Section> {
        let outcomes = self.check_all(entries, options)?;
        Ok(Section { conditions: self.conditions()?, ..Section::new(&self.session, outcomes) })
    }
}

impl Run {
    pub fn outcomes(&self) -> impl Iterator<Item = &Outcome> + Clone {
        self.sections
            .iter()
            .flat_map(|section| &section.outcomes)
            .chain(self.searches.iter().map(|(searched, _)| &searched.outcome))
    }

    /// Runs each erratum that has not shown yet at the parameters that it names.
    pub fn expose_errata<'a>(
        &mut self,
        claims: impl Iterator<Item = &'a crate::language::syntax::Claim>,
        mut check: impl FnMut(&'a crate::language::syntax::Claim, &Problem) -> Result<Section>,
    ) -> Result<()> {
        for claim in claims {
            let Some(problem) = exposing_problem(claim, self.outcomes())? else { continue };
            let section = Section { exposes_errata: true, conditions: None, ..check(claim, &problem)? };
            match self
                .sections
                .iter_mut()
                .find(|known| known.exposes_errata && known.problem.describe() == problem.describe())
            {
                Some(known) => known.outcomes.extend(section.outcomes),
                None => self.sections.push(section),
            }
        }
        Ok(())
    }

    pub fn expose_paper_errata(&mut self, entries: &[Entry], settings: &Settings) -> Result<()> {
        let settings = Settings { method: Method::Auto, ..settings.clone() };
        self.expose_errata(entries.iter().map(|entry| entry.claim), |claim, problem| {
            let entry = entries.iter().find(|entry| entry.claim.id == claim.id).expect("one of these");
            Paper::new(problem, &settings)?.section(&[*entry], &Options::default())
        })
    }

    /// Failures do not count errata.
    pub fn count(&self, verdict: Verdict) -> usize {
        self.outcomes().filter(|outcome| outcome.verdict == verdict && !outcome.is_refuted_erratum()).count()
    }

    pub fn refuted_errata(&self) -> impl Iterator<Item = &Outcome> {
        itertools::Itertools::unique_by(self.outcomes().filter(|outcome| outcome.is_refuted_erratum()), |outcome| {
            &outcome.id
        })
    }

    pub fn exit_code(&self) -> u8 {
        let asked =
            self.sections.iter().filter(|section| !section.exposes_errata).flat_map(|section| &section.outcomes);
        let nothing_applies = asked.into_iter().all(|outcome| outcome.verdict == Verdict::NotApplicable);
        match (self.count(Verdict::Fails), self.count(Verdict::Undecided)) {
            (1.., _) => 1,
            (0, 0) if !nothing_applies => 0,
            _ => 3,
        }
    }
}
