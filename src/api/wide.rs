//! Verdicts for every n, or for a whole region, of a user's claims and of the paper's.

use super::check::resolve;
use super::prepared::Prepared;
use super::verdicts::Section;
use crate::arith::Rational;
use crate::error::Result;
use crate::language::syntax::{Claim, Script};
use crate::language::tree::Checked;
use crate::model::Instance;
use crate::papers::wright_lee::catalogue::Entry;
use crate::papers::wright_lee::{Paper, RHO_BAR};
use crate::prove::instance::Options;
use crate::prove::outcome::Outcome;
use crate::prove::session::Session;
use crate::prove::{Subject, Trouble};
use crate::settings::{Quiet, Settings};

/// For trying larger n where a claim has no proof for all. The paper has many such claims in one run.
const SPARE_SECONDS: f64 = 2.0;
const SPARE_SECONDS_OF_PAPER: f64 = 0.02;

#[derive(Clone, Copy)]
pub enum Claimed<'a> {
    Own(&'a Claim),
    OfPaper(Entry<'a>),
}

struct Placed<'a> {
    claimed: Claimed<'a>,
    prepared: &'a Prepared<'a>,
    /// Which of its points.
    point: usize,
    settings: &'a Settings,
    options: &'a Options,
}

impl Subject for Placed<'_> {
    fn script(&self) -> &Script {
        match self.claimed {
            Claimed::Own(_) => &self.prepared.script,
            Claimed::OfPaper(entry) => entry.script,
        }
    }

    fn claim(&self) -> &Claim {
        match self.claimed {
            Claimed::Own(claim) | Claimed::OfPaper(Entry { claim, .. }) => claim,
        }
    }

    fn settings(&self) -> &Settings {
        self.settings
    }

    fn wants_evidence(&self) -> bool {
        self.options.evidence
    }

    fn stated(&self, n: usize) -> Result<(Instance, Checked), Trouble> {
        let mut instance = self.prepared.moved(self.point, n, &[])?;
        if let Claimed::OfPaper(_) = self.claimed {
            instance = Paper::in_its_form(&instance);
            instance.parameters.push(Paper::any_rho_bar(self.settings));
        }
        let checked = resolve(self.script(), self.claim(), &instance, &self.prepared.overrides());
        Ok((instance, checked.map_err(|diagnostic| Trouble::Undefined(diagnostic.into()))?))
    }

    fn judge(&self, n: usize, values: &[(String, Vec<Rational>)], seconds: Option<f64>) -> Result<Outcome> {
        let settings = Settings {
            time_limit: seconds.or(self.settings.time_limit),
            progress: Quiet::of(&self.settings.progress),
            ..self.settings.clone()
        };
        let mut outcomes = match self.claimed {
            Claimed::Own(claim) => {
                let (script, instance) = (self.script(), self.prepared.moved(self.point, n, values)?);
                let resolved = vec![resolve(script, claim, &instance, &self.prepared.overrides())];
                super::check::outcomes(
                    script,
                    std::slice::from_ref(claim),
                    resolved,
                    &Session::new(&instance, &settings)?,
                    self.options,
                )?
            }
            Claimed::OfPaper(entry) => {
                // A proof may cover every ρ̄, but only the paper's own can refute.
                let values: Vec<_> = values.iter().filter(|(name, _)| name != RHO_BAR).cloned().collect();
                Paper::new(&self.prepared.moved(self.point, n, &values)?, &settings)?
                    .check_all(&[entry], self.options)?
            }
        };
        Ok(outcomes.remove(0))
    }
}

/// That of the kth point, from its first size.
pub fn section(
    claims: &[Claimed],
    prepared: &Prepared,
    (point, first_n): (usize, usize),
    settings: &Settings,
    options: &Options,
) -> Result<Section> {
    let instance = &prepared.moved(point, first_n, &[])?;
    let coverage = prepared.subject.coverage;
    let mut outcomes = Vec::new();
    for &claimed in claims {
        let spare_seconds = if matches!(claimed, Claimed::Own(_)) { SPARE_SECONDS } else { SPARE_SECONDS_OF_PAPER };
        let mut outcome =
            coverage.judge(&Placed { claimed, prepared, point, settings, options }, instance.n(), spare_seconds)?;
        if let (Claimed::OfPaper(_), Some(witness)) = (claimed, &mut outcome.witness) {
            witness.parameters.retain(|(name, _)| name != RHO_BAR);
        }
        outcomes.push(outcome);
    }
    Ok(Section { coverage, ..Section::new(&Session::new(instance, settings)?, &prepared.points[point], outcomes) })
}
