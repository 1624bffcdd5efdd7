//! The claims about M(1vᵀ + v1ᵀ) for every v, where n applications of M would cost too much.
//!
//! The proof then uses M(1vᵀ + v1ᵀ) ⪯ ‖v‖(s·M(J) + M(I)/s), which needs two. The lower bound comes
//! from one more application, at the worst v that floats can find.

use super::Paper;
use super::catalogue::Entry;
use super::note::Note;
use crate::arith::decimal::{Round, to_digits};
use crate::arith::floats::{eigen, sandwich, whitening};
use crate::arith::rational::from_float;
use crate::arith::{Enclosure, ExactMatrix, Rational, integer};
use crate::error::Result;
use crate::language::resolve::Overrides;
use crate::language::tree::Checked;
use crate::model::Order;
use crate::prove::all_n::with_proof_by_sites;
use crate::prove::eval::{Case, Evaluator, Point};
use crate::prove::instance::{Ends, Options, estimate, judge, seconds_for_every_vector};
use crate::prove::outcome::{Constant, Outcome, Verdict};
use crate::prove::workbench::Workbench;

/// Up to this, the tighter proof from n applications is used; beyond, where `--time-limit` allows it.
const TIGHT_SECONDS: f64 = 8.0;
/// Up to this, it is used where floats only estimate the upper end.
const ESTIMATE_SECONDS: f64 = 0.1;

impl Paper {
    pub(super) fn check_every_v(&self, entry: Entry, checked: &Checked, options: &Options) -> Result<Outcome> {
        let session = &self.session;
        let tight = || Ok(judge(entry.script, entry.claim, checked, session, options)?);
        let seconds = seconds_for_every_vector(session.engine());
        let is_affordable = seconds <= session.settings.seconds_per_claim() / 2.0;
        let prefers_tight = is_affordable && (seconds <= TIGHT_SECONDS || session.settings.time_limit.is_some());
        let loose = if prefers_tight { None } else { self.loose_overrides(checked) };
        let Some(overrides) = loose else { return tight() };

        let above = self.judge_with(entry, &overrides, &Options { ends: Ends::Upper, ..options.clone() })?;
        let is_proved = above.verdict == Verdict::Holds;
        if !is_proved && is_affordable {
            return tight();
        }
        let at_worst = if options.ends == Ends::Upper { None } else { self.at_worst_v(entry, checked, options)? };
        let lower = at_worst
            .as_ref()
            .and_then(|outcome| outcome.constant.as_ref())
            .map(|constant| constant.lower.clone())
            .unwrap_or_default();
        let constant = Some(Constant { lower, upper: above.constant.clone().and_then(|constant| constant.upper) });
        Ok(match at_worst {
            Some(refuted) if refuted.verdict == Verdict::Fails => Outcome { constant, ..refuted },
            _ if is_proved => Outcome { constant, ..above },
            _ => {
                let open = Outcome { constant, witness: None, ..above };
                let open = open.because(Verdict::Undecided, Note::LooseProofOverBudget.into());
                with_proof_by_sites(open, (entry.script, checked), session, false)?
            }
        })
    }

    /// The upper end alone, as floats have it.
    pub(super) fn estimate_every_v(&self, entry: Entry, checked: &Checked) -> Result<Option<Constant>> {
        let loose = if seconds_for_every_vector(self.session.engine()) <= ESTIMATE_SECONDS {
            None
        } else {
            self.loose_overrides(checked)
        };
        let checked = self.resolve(entry, &loose.unwrap_or_else(|| self.overrides()))?;
        let options = Options { ends: Ends::Upper, ..Options::default() };
        Ok(estimate(entry.script, entry.claim, &checked, &self.session, &options)?.constant)
    }

    /// What makes a claim's text that of the proof from two applications.
    fn loose_overrides(&self, checked: &Checked) -> Option<Overrides> {
        let split = self.is_in_regime().then(|| self.best_split(checked))??;
        let mut overrides = self.overrides();
        overrides.numbers.push(("split", Enclosure::point(split)));
        overrides.alias = Some(("Mv", "Mv_above"));
        Some(overrides)
    }

    fn at_worst_v(&self, entry: Entry, checked: &Checked, options: &Options) -> Result<Option<Outcome>> {
        let lower_end = Options { ends: Ends::Lower, ..Options::default() };
        let proposal = estimate(entry.script, entry.claim, checked, &self.session, &lower_end)?;
        let at =
            |v| judge(entry.script, entry.claim, checked, &self.session, &Options { v: Some(v), ..options.clone() });
        Ok(proposal.worst_v.map(at).transpose()?)
    }

    /// The s that makes s·M(J) + M(I)/s least against the claim's right side. Any s > 0 is sound.
    fn best_split(&self, checked: &Checked) -> Option<Rational> {
        let (n, bench) = (self.session.problem().n(), Workbench::exact(&self.session));
        let mut evaluator = Evaluator::new(&bench);
        evaluator.point = Point { v: Some(ExactMatrix::unit(n, 0)), rho: Some(integer(1)), ..Point::default() };
        let right = evaluator.value(&checked.links[0].right, &Case::default()).ok()?;
        let white = whitening(&evaluator.irrationals.uncertain(&right)?.middle().to_floats())?;
        let (engine, budget) = (self.session.engine(), &bench.meter.budget);
        let whitened_image =
            |x: ExactMatrix| Some(sandwich(&white, &engine.expect_float(Order::Rpcd, Some(&x), 1, budget).ok()?));
        let (of_ones, of_identity) =
            (whitened_image(ExactMatrix::ones(n, n))?, whitened_image(ExactMatrix::identity(n))?);
        let size = |matrix: &_| Some(eigen(matrix)?.eigenvalues.max());
        let balanced = (size(&of_identity)? / size(&of_ones)?).sqrt();
        let tried = (-4..=4)
            .map(|k| balanced * 1.15f64.powi(k))
            .filter_map(|s| Some((size(&(&of_ones * s + &of_identity / s))?, s)));
        let (_, split) = tried.min_by(|a, b| a.0.total_cmp(&b.0))?;
        split.is_normal().then(|| to_digits(&from_float(split), 3, Round::Nearest))
    }
}
