//! ρ̄, ρ̂, the conditions (3.31), and the quadruplets of (3.25) beside their bounds.

use super::catalogue::{Entry, Group, THEOREM_3_6};
use super::note::Note;
use super::{InThePaper, Paper};
use crate::arith::decimal::{Round, brief, significant, to_digits};
use crate::arith::{Enclosure, Rational, fraction};
use crate::error::Result;
use crate::prove::eval::Point;
use crate::prove::instance::{Ends, Options};
use crate::prove::outcome::{Constant, Outcome};
use crate::prove::reason::Reason;

#[derive(Clone, Debug)]
pub struct Conditions {
    pub rho_bar: Rational,
    pub is_measured: bool,
    pub rho_hat: Rational,
    /// The parts of (3.31) that are not met.
    pub unmet: Vec<&'static str>,
}

/// The names of a quadruplet's entries in the catalogue, and their symbols.
pub const QUADRUPLET: [(&str, &str); 4] = [("eta", "η"), ("nu", "ν"), ("eps", "ε"), ("tau", "τ")];

/// Each entry of a quadruplet, with its bound from Lemma 3.8.
pub type Quadruplet = [(Enclosure, Enclosure); 4];

impl Paper {
    pub fn is_in_regime(&self) -> bool {
        self.session.instance.iteration.is_plain()
            && self.session.problem().parameters().is_some_and(|parameters| parameters.outside_regime().is_empty())
    }

    /// Sets ρ̄ to the greatest constant of Theorem 3.6, using the outcomes already known.
    pub fn measure_rho_bar(&self, known: &[Outcome]) -> Result<()> {
        self.set_rho_bar(|entry| {
            let outcome = known.iter().find(|outcome| outcome.id == entry.claim.id).cloned();
            let outcome =
                outcome.map_or_else(|| self.check(entry, &Options { ends: Ends::Upper, ..Options::default() }), Ok)?;
            Ok((outcome.constant, outcome.cause))
        })
    }

    /// The same in floats. It serves as a ρ̄ set by hand would.
    pub fn estimate_rho_bar(&self) -> Result<()> {
        self.set_rho_bar(|entry| Ok((self.estimate(entry, Ends::Upper)?, None)))
    }

    fn set_rho_bar(&self, measure: impl Fn(Entry) -> Result<(Option<Constant>, Option<Reason>)>) -> Result<()> {
        if self.rho_bar.get().is_some() || !self.is_in_regime() {
            return Ok(());
        }
        if let Some(given) = &self.session.settings.rho_bar {
            self.rho_bar.get_or_init(|| Ok(given.clone()));
            return Ok(());
        }
        let mut greatest = Ok(Rational::default());
        for entry in Group::Recurrence.entries().filter(|entry| entry.claim.is_named(THEOREM_3_6)) {
            let (constant, reason) = measure(entry)?;
            let upper = constant
                .and_then(|constant| constant.upper)
                .ok_or_else(|| Note::NoRhoBar(entry.claim.id.clone(), reason));
            greatest = greatest.and_then(|so_far| Ok(so_far.max(to_digits(&upper?, 6, Round::Up))));
        }
        self.rho_bar.get_or_init(|| greatest);
        Ok(())
    }

    /// `None` until ρ̄ is known.
    pub fn conditions(&self) -> Result<Option<Conditions>> {
        let Some(Ok(rho_bar)) = self.rho_bar.get() else { return Ok(None) };
        let wanted = ["rhohat", "delta/2 - rhohat*eps^2"].map(String::from);
        let values = self.evaluate(Group::Recurrence, &wanted, &self.overrides(), Point::default())?;
        let parts = [("ρ̂ε² ≤ δ/2", values[1].lower >= Rational::default()), ("n ≥ 5", self.session.problem().n() >= 5)];
        let unmet = parts.into_iter().filter(|(_, met)| !met).map(|(name, _)| name).collect();
        Ok(Some(Conditions {
            rho_bar: rho_bar.clone(),
            is_measured: self.session.settings.rho_bar.is_none(),
            rho_hat: values[0].lower.clone(),
            unmet,
        }))
    }

    /// (3.31) as a hypothesis of a wide verdict, where it is met by being assumed.
    pub fn assumed_conditions(&self, rho_bar: Rational, is_measured: bool) -> Result<Conditions> {
        let overrides = super::with_rho_bar(rho_bar.clone());
        let rho_hat =
            self.evaluate(Group::Recurrence, &["rhohat".into()], &overrides, Point::default())?.remove(0).lower;
        Ok(Conditions { rho_bar, is_measured, rho_hat, unmet: Vec::new() })
    }

    /// For t = 1…T; empty until ρ̄ is known.
    pub fn quadruplets(&self) -> Result<Vec<Quadruplet>> {
        let Some(Ok(_)) = self.rho_bar.get() else { return Ok(Vec::new()) };
        let at = |t: usize| {
            QUADRUPLET.into_iter().flat_map(move |(name, _)| [format!("{name}_hat({t})"), format!("{name}_bar({t})")])
        };
        let wanted: Vec<_> = (1..=self.session.settings.epochs).flat_map(at).collect();
        let values = self.evaluate(Group::Recurrence, &wanted, &self.overrides(), Point::default())?;
        Ok(values.chunks(8).map(|row| [0, 2, 4, 6].map(|k| (row[k].clone(), row[k + 1].clone()))).collect())
    }
}

/// What (3.31) comes to, where ρ̄ is one number for a whole wide verdict.
pub fn assumed_conditions_line(conditions: &Conditions) -> String {
    let origin = if conditions.is_measured { "which serves in all of Theorem 3.6" } else { "set by --rho-bar" };
    let [rho_hat, twice] = [1, 2].map(|factor| significant(&(&conditions.rho_hat * fraction(factor, 1)), 6, Round::Up));
    format!(
        "(1.14) is 0 < δ ≤ ε, ε² < δ and nε ≤ 1. With ρ̄ = {}, {origin}, ρ̂ is {rho_hat}.\n(3.31) then holds where {twice}·ε² ≤ δ and n ≥ 5.",
        brief(&conditions.rho_bar)
    )
}

pub fn conditions_line(conditions: &Conditions) -> String {
    let origin = if conditions.is_measured { "the greatest constant of Theorem 3.6" } else { "set by --rho-bar" };
    let status = match conditions.unmet.as_slice() {
        [] => "holds: ρ̂ε² ≤ δ/2, n ≥ 5".into(),
        unmet => format!("does not hold: it needs {}", unmet.join(" and ")),
    };
    let rho_hat = significant(&conditions.rho_hat, 6, Round::Nearest);
    format!("(3.31) {status}, with ρ̄ = {} ({origin}) and ρ̂ = {rho_hat}", brief(&conditions.rho_bar))
}
