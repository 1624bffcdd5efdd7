//! One verdict for all parameters that meet a claim's hypotheses. docs/methods/regions.md gives the method.

mod angles;
mod atlas;
mod constant;
mod explore;
mod parts;
mod spectra;
mod translate;

use std::sync::Arc;

use constant::Prover;
use explore::Explorer;
use itertools::Itertools;
pub use parts::Parts;
use translate::{GoalMaker, doubt};

use super::boxes::cover::{Cover, Covered};
use super::boxes::form::FormKind;
use super::boxes::goal::{Goal, Spanning};
use super::boxes::{Chart, FEW_BOXES};
use super::covers::{Covers, Ranged, dependencies};
use super::eval::meter::Meter;
use super::eval::symbol::Poly;
use super::eval::{Case, Evaluated, Evaluator, Stop};
use super::evidence::Evidence;
use super::instance::{self, Options};
use super::outcome::{Constant, Outcome, Scope, Verdict};
use super::reason::Reason;
use super::session::Session;
use super::workbench::Workbench;
use super::{Decidable, Trouble, all_n, explain, refusal};
use crate::arith::{Rational, integer};
use crate::error::{Cause, Result, excerpt};
use crate::language::syntax::Script;
use crate::language::tree::{Checked, Link, Relation};
use crate::language::uses::Uses;
use crate::model::Instance;
use crate::settings::Settings;

#[derive(Clone, Debug, thiserror::Error)]
#[rustfmt::skip]
pub enum RegionDoubt {
    /// With its text.
    #[error("`{0}` varies, and is used in a way that is not rational in the parameters, so no box can be proved; no point that was tried refutes it")]
    NotRational(String),
    #[error("`{0}` has a denominator that was not proved to stay clear of zero in the region")]
    Denominator(String),
    #[error("no test covers a region for this form; a symmetric matrix, a number that is quadratic in v and x, r1, and a matrix linear in v against norm(v) have one")]
    Form,
    #[error("this comes down to no matrix inequality that is small enough; a bound that is linear in a factor, or a smaller n, may")]
    Spectral,
    #[error("the two sides are different functions of the parameters, but no point of the region was found at which they differ")]
    Differs,
    #[error("the series is no identity, and was not seen to differ within the hypotheses")]
    Series,
    /// With the name of a parameter that should vary, and that the proof cannot vary.
    #[error("`{0}` should vary and cannot, since a size, a range or the budget depends on it; set it to each value in turn")]
    Frozen(String),
    #[error("no counterexample was found, and no proof: it may be tight along a curve or at an irrational point, where a margin would decide it")]
    NoCover,
    #[error("no counterexample was found, and the matrix inequality that would imply it was not proved; one is known only for a greatest value or a factor from above, and for a least value from below")]
    NotImplied,
    #[error("no point was found that meets its hypotheses")]
    NoPoint,
    /// No verdict, but the reason that a claim does not apply.
    #[error("no values of the parameters meet its hypotheses")]
    Empty,
}

impl Cause for RegionDoubt {}

/// What is wanted of a region beside its verdict.
#[derive(Clone, Debug, Default)]
pub struct Aim {
    /// Set where one rho must serve other sizes too. None below this is then worth looking for.
    pub floor: Option<Rational>,
    /// Whether it is only asked if the claim applies anywhere.
    pub is_point_enough: bool,
}

impl Aim {
    pub fn part_of_every_n(floor: Rational) -> Self {
        Self { floor: Some(floor), is_point_enough: false }
    }
}

/// The chart of a claim's hypotheses, over the parameters that it depends on and that are free.
pub fn chart_of(script: &Script, checked: &Checked, instance: &Instance, settings: &Settings) -> Result<Arc<Chart>> {
    let free = checked.uses().parameters.filter(|place| instance.parameters[place].is_free());
    // One that names the matrix may say something else at the next.
    let is_on_parameters = |link: &Link| link.uses().parameters.meets(free) && !link.uses().any(Uses::DATA);
    let checked = Checked {
        hypotheses: checked.hypotheses.iter().filter(|(link, _)| is_on_parameters(link)).cloned().collect(),
        ..checked.clone()
    };
    let session = Session::new(instance, settings)?;
    let bench = Workbench::exact(&session);
    let chart = GoalMaker { script, checked: &checked, instance: &Evaluator::new(&bench), free }.plain_chart();
    chart.map_err(|stop| refusal(script, stop))
}

pub fn judge(subject: &dyn Decidable, n: usize, seconds: Option<f64>, aim: &Aim) -> Result<Outcome> {
    let own = subject.judge(n, &[], seconds)?;
    if own.cause.as_ref().is_some_and(Reason::is_about_the_setting) {
        return Ok(own);
    }
    let (instance, checked) = match subject.stated(n) {
        Err(Trouble::Undefined(_)) => return Ok(own),
        stated => stated?,
    };
    if checked.links.is_empty() {
        return Ok(Outcome { witness: None, ..own }.because(Verdict::Undecided, Reason::other(RegionDoubt::Form)));
    }
    let free = dependencies(&checked, &instance).filter(|place| instance.parameters[place].should_vary());
    let is_identity = matches!(own.scope(), Scope::AllParameters | Scope::AllMatrices)
        && free.places().all(|place| own.covers.ranges_over(&instance.parameters[place].name));
    if free.is_empty() || (is_identity && own.verdict == Verdict::Holds) {
        return Ok(own);
    }

    let settings = Settings { time_limit: seconds.or(subject.settings().time_limit), ..subject.settings().clone() };
    let session = Session::new(&instance, &settings)?;
    let (bench, search) = (Workbench::exact(&session), Meter::new(settings.claim_budget()));
    let evaluator = Evaluator::new(&bench);
    let translator = GoalMaker { script: subject.script(), checked: &checked, instance: &evaluator, free };
    let mut explorer = Explorer::new(subject, &instance, free, &search);
    let open = Outcome {
        covers: Covers::of(&checked, &instance, &settings, Ranged::OverRegion(free)),
        about: own.about.clone(),
        ..Outcome::open(subject.script(), subject.claim(), &instance)
    };
    let spent = own.spent;
    explorer.record(explorer.named(&Default::default()), own);

    let mut attempt = RegionProof {
        subject,
        translator,
        explorer,
        budget: None,
        upper: None,
        covers: Vec::new(),
        has_used_hypotheses: false,
        is_monotone: false,
    };
    let proof = attempt.prove(aim);
    if proof.is_err() && !aim.is_point_enough && attempt.explorer.failure.is_none() {
        attempt.sample();
    }
    bench.meter.budget.check_cancelled()?;
    let outcome = attempt.conclude(open, proof)?;
    let outcome = Outcome { spent: spent + bench.meter.budget.spent() + search.budget.spent(), ..outcome };
    match aim.is_point_enough {
        true => Ok(outcome),
        false => all_n::with_proof_by_sites(outcome, (subject.script(), &checked), &session, true),
    }
}

struct RegionProof<'a> {
    subject: &'a dyn Decidable,
    translator: GoalMaker<'a>,
    explorer: Explorer<'a>,
    budget: Option<Rational>,
    upper: Option<Rational>,
    covers: Vec<Cover>,
    has_used_hypotheses: bool,
    is_monotone: bool,
}

impl RegionProof<'_> {
    /// Whether an equation is an identity, and so needs no hypothesis.
    fn is_identity(&self, link: &Link) -> bool {
        let (subject, translator) = (self.subject, &self.translator);
        let alone =
            Checked { links: vec![link.clone()], hypotheses: Vec::new(), budget: None, ..translator.checked.clone() };
        let session = translator.instance.session;
        let outcome = instance::judge(subject.script(), subject.claim(), &alone, session, &Options::default());
        let is_general = |outcome: &Outcome| {
            let varied = link.uses().parameters.filter(|place| translator.free.has(place));
            varied
                .places()
                .all(|place| outcome.covers.ranges_over(&translator.instance.instance().parameters[place].name))
        };
        outcome.is_ok_and(|outcome| outcome.verdict == Verdict::Holds && is_general(&outcome))
    }

    /// `Ok(false)` means that the region is empty.
    fn prove(&mut self, aim: &Aim) -> Evaluated<bool> {
        let GoalMaker { checked, instance, free, .. } = self.translator;
        let frame = checked.range_uses() | checked.budget.as_ref().map_or(Uses::NOTHING, |budget| budget.uses);
        let parameters = &instance.instance().parameters;
        if let Some(place) = free.places().find(|&place| frame.parameters.has(place) || parameters[place].sets_size) {
            return doubt(RegionDoubt::Frozen(parameters[place].name.clone()));
        }
        if self.explorer.failure.is_some() {
            return doubt(RegionDoubt::NoCover);
        }
        if !self.find_a_point()? {
            return Ok(false);
        }
        if checked.is_endless() {
            return Err(Stop::Unable(Reason::EndlessRange));
        }
        if aim.is_point_enough {
            return doubt(RegionDoubt::NoCover);
        }
        let (mut covers, mut first_stop) = (Vec::new(), None);
        let open = checked.links.iter().filter(|link| link.is_inequality() || !self.is_identity(link)).collect_vec();
        self.has_used_hypotheses = !open.is_empty();
        for link in open {
            let is_series = matches!(link.relation, Relation::Series(_));
            let goals = if is_series { doubt(RegionDoubt::Series) } else { self.translator.goals(link) };
            // A doubt about one comparison must not hide that another fails.
            match goals {
                Ok((goals, None)) => covers.extend(goals.into_iter().map(Cover::new)),
                Ok((goals, Some(pole))) => {
                    first_stop = first_stop.or(Some(Stop::Unable(Reason::other(pole))));
                    goals.into_iter().try_for_each(|goal| self.search(goal))?;
                }
                Err(stop) => first_stop = first_stop.or(Some(stop)),
            }
        }
        let mut prover = Prover { covers: &covers, explorer: &mut self.explorer, meter: instance.meter };
        let mut is_covered = prover.without_rho()?;
        if checked.uses().any(Uses::RHO) && prover.explorer.failure.is_none() {
            let own = checked.budget.as_ref().map(|node| instance.enclosure(node, &Case::default())).transpose()?;
            let budget = self.budget.insert(own.map_or_else(|| instance.session.settings.rho.clone(), |own| own.lower));
            self.upper = prover.upper_end(budget, aim.floor.as_ref())?;
            is_covered &= self.upper.is_some();
            self.is_monotone = aim.floor.is_some() && is_covered && prover.serves(budget)?;
        }
        self.covers = covers;
        match first_stop {
            Some(stop) => Err(stop),
            None if is_covered => Ok(true),
            None if self
                .covers
                .iter()
                .any(|cover| cover.goal.may_be_false && cover.goal.form.kind == FormKind::Semidefinite) =>
            {
                doubt(RegionDoubt::NotImplied)
            }
            None => doubt(RegionDoubt::NoCover),
        }
    }

    /// Goes through a few boxes for a counterexample.
    fn search(&mut self, goal: Goal) -> Evaluated<()> {
        let (cover, instance) = (Cover::new(goal), self.translator.instance);
        let has_failed = |explorer: &Explorer| explorer.failure.is_some();
        let mut look = |corner: &[Rational]| self.explorer.look(&cover.goal.chart, corner, &has_failed);
        cover.cover(&instance.session.settings.rho, FEW_BOXES, &mut look, instance.meter).map(drop)
    }

    /// A claim holds only if it applies somewhere. −1 ≥ 0 can be covered only where nothing is left to cover.
    fn find_a_point(&mut self) -> Evaluated<bool> {
        if self.explorer.has_applied() {
            return Ok(true);
        }
        let (chart, meter) = (self.translator.plain_chart()?, self.translator.instance.meter);
        let cover = Cover::new(Goal::of_number(&chart, Poly::constant(-1), false, self.translator.all_faces(), meter)?);
        let mut look = |corner: &[Rational]| self.explorer.look(&chart, corner, &Explorer::has_applied);
        match cover.cover(&integer(0), FEW_BOXES, &mut look, meter)? {
            Covered::Proved => return Ok(false),
            Covered::Stopped => {}
            Covered::GaveUp => self.explorer.sample(&chart, self.spanning_axes(), &Explorer::has_applied)?,
        }
        if self.explorer.has_applied() { Ok(true) } else { doubt(RegionDoubt::NoPoint) }
    }

    fn spanning_axes(&self) -> usize {
        if let Spanning::AllFaces(count) = self.translator.all_faces() { count } else { 0 }
    }

    /// Whatever stops this, the reason that there is no proof stays the one to give.
    fn sample(&mut self) {
        let bench = Workbench::exact(self.translator.instance.session);
        let chart = GoalMaker { instance: &Evaluator::new(&bench), ..self.translator }.plain_chart();
        let _ = chart.and_then(|chart| {
            self.explorer.sample(&chart, self.spanning_axes(), &|explorer| explorer.failure.is_some())
        });
    }

    fn evidence(&self) -> Evaluated<Evidence> {
        let GoalMaker { script, checked, instance, free } = self.translator;
        // On a meter of its own, so that a verdict does not depend on whether it is certified.
        let bench = Workbench::exact(instance.session);
        let chart = GoalMaker { instance: &Evaluator::new(&bench), ..self.translator }.plain_chart()?;
        let parts = Parts::of(&chart, &self.covers, &self.upper.clone().unwrap_or_default(), instance.instance(), free);
        Ok(Evidence { region: Some(parts), ..Evidence::of(script, self.subject.claim(), checked, instance.session) })
    }

    fn conclude(self, open: Outcome, proof: Evaluated<bool>) -> Result<Outcome> {
        let (script, checked) = (self.subject.script(), self.translator.checked);
        let is_certified = self.subject.wants_evidence() && matches!(proof, Ok(true));
        let evidence = is_certified.then(|| self.evidence().ok()).flatten().map(Arc::new);
        let upper = self.upper.filter(|_| proof.is_ok() && self.explorer.failure.is_none());
        let applies = self.explorer.has_applied();
        let has_rho = checked.links.iter().any(|link| link.uses().any(Uses::RHO));
        let constant = has_rho.then_some(Constant { lower: self.explorer.lower, upper });
        let open = Outcome {
            constant: constant.clone(),
            budget: self.budget,
            evidence,
            applies,
            is_monotone: self.is_monotone,
            ..open
        };
        let reason = match (self.explorer.failure, proof) {
            (Some(failure), _) if failure.scope() == Scope::AllParameters => {
                return Ok(Outcome { constant, ..failure });
            }
            (Some(failure), _) => return Ok(Outcome { covers: open.covers, constant, ..failure }),
            (None, Ok(true)) => {
                let GoalMaker { instance, free, .. } = self.translator;
                let apart_from = checked.uses().apart_from(free);
                let is_identity = !checked.links.iter().any(Link::is_inequality)
                    && (checked.hypotheses.is_empty() || !self.has_used_hypotheses)
                    && !apart_from.depends_on_instance();
                let ranged = if is_identity { Ranged::Identically { apart_from } } else { Ranged::OverRegion(free) };
                let covers = Covers::of(checked, instance.instance(), &instance.session.settings, ranged);
                return Ok(Outcome { verdict: Verdict::Holds, covers, ..open });
            }
            (None, Ok(false)) => {
                return Ok(Outcome { constant: None, ..open }
                    .because(Verdict::NotApplicable, Reason::other(RegionDoubt::Empty)));
            }
            (None, Err(Stop::NotPolynomial(span))) => {
                Reason::other(RegionDoubt::NotRational(excerpt(&script.text(span))))
            }
            (None, Err(stop)) => match explain(script, stop) {
                Err(Trouble::Undefined(diagnostic)) => Reason::Undefined(diagnostic),
                reason => reason?,
            },
        };
        Ok(open.because(Verdict::Undecided, reason))
    }
}
