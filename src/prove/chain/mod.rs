//! Claims about every epoch, and claims that rest on others. Rules turn them into claims of the usual kind, which are
//! then decided at the run's own scope. No number of epochs is ever taken for a proof.

mod expand;
mod plan;
mod refute;
mod rules;
mod term;
mod writer;

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use expand::Expander;
use itertools::Itertools;
use plan::ProofPlan;
use writer::Writer;

use super::covers::{Covers, Ranged, dependencies};
use super::eval::Evaluator;
use super::evidence::Evidence;
use super::instance::Options;
use super::outcome::{Constant, Outcome, Verdict};
use super::reason::Reason;
use super::session::Session;
use super::workbench::Workbench;
use super::{Coverage, ParameterValues, Trouble};
use crate::error::{Cause, Result, excerpt};
use crate::language::syntax::{Claim, Loop, Script, Text};
use crate::language::tree::Checked;
use crate::language::uses::Uses;
use crate::model::Instance;
use crate::settings::Settings;
use crate::sync::lock;

/// Decides claims as they stand, without any rule of this folder.
pub trait Decider {
    fn settings(&self) -> &Settings;
    /// What is to be proved, at a size that stands for all that the run covers.
    fn stated(&self, script: &Script, claim: &Claim) -> Result<(Instance, Checked), Trouble>;
    /// At the run's own scope.
    fn decide(&self, script: &Script, claim: &Claim, options: &Options) -> Result<Outcome>;

    fn coverage(&self) -> Coverage {
        Coverage::default()
    }

    /// The size of the run's own instance, or the first.
    fn first_size(&self) -> usize;

    /// At one instance that the run covers.
    fn decide_at(
        &self,
        script: &Script,
        claim: &Claim,
        _place: &(usize, ParameterValues),
        options: &Options,
    ) -> Result<Outcome> {
        self.decide(script, claim, options)
    }

    /// What else a claim's verdict depends on, where one `Known` serves several deciders.
    fn key(&self, _script: &Script, _claim: &Claim) -> String {
        String::new()
    }
}

/// The outcomes of one run so far, so that a premise is proved once.
#[derive(Default)]
pub struct Known(Mutex<HashMap<(String, bool, String), Outcome>>);

/// How a claim was proved by rules.
#[derive(Debug)]
pub struct Derivation {
    pub premises: Vec<Outcome>,
    pub obligations: Vec<Outcome>,
}

#[derive(Debug, thiserror::Error)]
#[rustfmt::skip]
pub enum Doubt {
    #[error("no rule covers this form; t may stand in t itself, in c^t, in Abar(t) and in an entry of B^t*x for a written-out B, in a `<=` or `==`")]
    NoRule,
    #[error("--epochs all makes a range endless only where it ends in `epochs` itself, and here that name stands for a number; write `for t = 1..`")]
    LastEpoch,
    /// With its id and its verdict.
    #[error("it rests on {}, which {}", .0, if *.1 == Verdict::Fails { "fails" } else if *.1 == Verdict::Undecided { "is undecided" } else { "does not apply" })]
    Premise(String, Verdict),
    /// With its text, its verdict and the reason for that.
    #[error("its proof needs `{}`, which {}", .0, what_became_of_it(*.1, .2))]
    Obligation(String, Verdict, Option<String>),
}

impl Cause for Doubt {}

pub struct Chain<'a> {
    pub decider: &'a dyn Decider,
    pub script: &'a Script,
    pub options: &'a Options,
    pub known: &'a Known,
}

impl Chain<'_> {
    fn ends_at_epochs(&self, range: &Loop, claim: &Claim) -> bool {
        range.last.name() == Some("epochs") && self.script.statement_of("epochs", claim.visible).is_none()
    }

    fn for_every_epoch(&self, claim: &Claim) -> Claim {
        let endless = |range: &Loop| match self.ends_at_epochs(range, claim) {
            true => Loop { last: range.first.clone(), is_endless: true, ..range.clone() },
            false => range.clone(),
        };
        Claim { loops: claim.loops.iter().map(endless).collect(), ..claim.clone() }
    }

    pub fn judge(&self, claim: &Claim) -> Result<Outcome> {
        let asked = if self.decider.settings().every_epoch { &self.for_every_epoch(claim) } else { claim };
        Ok(self.without_a_last_epoch(self.judge_as_written(asked)?).within_strict_budget())
    }

    /// With `--epochs all`, a verdict that took `epochs` for a number is not on what was asked.
    fn without_a_last_epoch(&self, outcome: Outcome) -> Outcome {
        let has_last = outcome.verdict != Verdict::Undecided && outcome.covers.held().any(|(name, _)| name == "epochs");
        match has_last && self.decider.settings().every_epoch {
            true => outcome.reopened().because(Verdict::Undecided, Reason::other(Doubt::LastEpoch)),
            false => outcome,
        }
    }

    fn remembered(&self, name: &str, claim: &Claim, find: impl FnOnce() -> Result<Outcome>) -> Result<Outcome> {
        let key =
            (name.to_string(), claim.loops.iter().any(|range| range.is_endless), self.decider.key(self.script, claim));
        if let Some(known) = lock(&self.known.0).get(&key) {
            return Ok(known.clone());
        }
        let outcome = find()?;
        lock(&self.known.0).insert(key, outcome.clone());
        Ok(outcome)
    }

    fn judge_as_written(&self, claim: &Claim) -> Result<Outcome> {
        self.remembered(&format!("claim {}", claim.id), claim, || {
            if claim.loops.iter().any(|range| range.is_endless) {
                return self.judge_endless(claim);
            }
            let (is_wide, rests_on_others) = (self.decider.coverage().is_wide(), !claim.premises.is_empty());
            let has_epochs = claim.loops.iter().any(|range| self.ends_at_epochs(range, claim));
            // Over a wide scope the rules are far quicker than going through the epochs.
            if is_wide && (rests_on_others || has_epochs) {
                let by_rules = self.by_rules(claim)?;
                if by_rules.as_ref().is_ok_and(|outcome| outcome.verdict == Verdict::Holds) {
                    return Ok(by_rules.expect("it holds"));
                }
                return Ok(or_doubt(self.decider.decide(self.script, claim, self.options)?, by_rules, rests_on_others));
            }
            let direct = self.decider.decide(self.script, claim, self.options)?;
            if direct.verdict != Verdict::Undecided || direct.undefined().is_some() || !rests_on_others {
                return Ok(direct);
            }
            Ok(self.by_rules(claim)?.ok().filter(|outcome| outcome.verdict == Verdict::Holds).unwrap_or(direct))
        })
    }

    fn judge_endless(&self, claim: &Claim) -> Result<Outcome> {
        let first = self.first_cases(claim)?;
        let is_settled = first.undefined().is_some() || first.cause.as_ref().is_some_and(Reason::is_about_the_setting);
        let (instance, checked) = match self.decider.stated(self.script, claim) {
            Ok(stated) if !is_settled => stated,
            _ => return Ok(first),
        };
        let covers = self.asked(&checked, &instance);
        if first.verdict == Verdict::Fails {
            return Ok(Outcome { covers, ..first });
        }
        let lower = first.constant.as_ref().map(|constant| constant.lower.clone()).unwrap_or_default();
        let with_lower = |outcome: Outcome| {
            let upper = outcome.constant.as_ref().and_then(|constant| constant.upper.clone());
            Outcome {
                constant: checked.uses().any(Uses::RHO).then(|| Constant { lower: lower.clone(), upper }),
                ..outcome
            }
        };
        let (doubt, lead) = match self.by_rules(claim)? {
            Ok(outcome) if outcome.verdict == Verdict::Holds => return Ok(with_lower(outcome)),
            Ok(not_applicable) => return Ok(not_applicable),
            Err(unproved) => unproved,
        };
        if let Some(failure) = self.refute(claim, &first, lead.as_deref())? {
            return Ok(Outcome { covers, ..failure });
        }
        let open = Outcome { covers, n: self.decider.first_size(), ..first.reopened() };
        Ok(with_lower(open).because(Verdict::Undecided, Reason::other(doubt)))
    }

    /// All that the run asks for.
    fn asked(&self, checked: &Checked, instance: &Instance) -> Covers {
        let coverage = self.decider.coverage();
        let varied = dependencies(checked, instance).filter(|place| instance.parameters[place].should_vary());
        let ranged = if coverage.region && !varied.is_empty() { Ranged::OverRegion(varied) } else { Ranged::Nothing };
        let covers = Covers::of(checked, instance, self.decider.settings(), ranged);
        if coverage.every_n { covers.for_every_n() } else { covers }
    }

    /// A proof for every epoch, or that the claim applies nowhere. Otherwise the doubt, with an obligation that fails.
    fn by_rules(&self, claim: &Claim) -> Result<Result<Outcome, Unproved>> {
        let endless = self.for_every_epoch(claim);
        let Ok((instance, checked)) = self.decider.stated(self.script, &endless) else {
            return Ok(Err((Doubt::NoRule, None)));
        };
        if !writer::is_faithful(&checked, &instance, self.decider.coverage().region) {
            return Ok(Err((Doubt::NoRule, None)));
        }
        let (mut premises, mut stated) = (Vec::new(), Vec::new());
        for premise in claim.premises.iter().map(|premise| self.for_every_epoch(premise)) {
            premises.push(self.without_a_last_epoch(self.judge_as_written(&premise)?));
            stated.extend(self.decider.stated(self.script, &premise).ok().map(|(_, checked)| checked));
        }
        let open = Outcome { covers: self.asked(&checked, &instance), ..Outcome::open(self.script, claim, &instance) };
        if let Some(unproved) = premises.iter().find(|premise| premise.verdict != Verdict::Holds) {
            let doubt = Doubt::Premise(unproved.id.clone(), unproved.verdict);
            return self.unless_inapplicable(&endless, open, doubt);
        }
        let session = Session::new(&instance, self.decider.settings())?;
        let bench = Workbench::exact(&session);
        let writer = Writer {
            instance: &instance,
            is_for_every_n: self.decider.coverage().every_n,
            rho: "rho".into(),
            epoch: None,
        };
        let expander = Expander { writer, evaluator: &Evaluator::new(&bench) };
        let plan = plan::plan(&checked, &stated.into_iter().zip_eq(&premises).collect_vec(), expander);
        let Some(steps) = plan.and_then(|plan| self.steps(&plan)) else {
            return self.unless_inapplicable(&endless, open, Doubt::NoRule);
        };
        let obligations = match self.discharge(claim, &steps)? {
            Ok(obligations) => obligations,
            Err(outcome) if outcome.verdict == Verdict::NotApplicable => {
                return Ok(Ok(self.inapplicable(&endless, open, *outcome)?));
            }
            Err(outcome) => {
                let doubt = Doubt::Obligation(excerpt_of(&outcome), outcome.verdict, outcome.reason());
                return Ok(Err((doubt, Some(outcome))));
            }
        };
        let evidence = self.options.evidence.then(|| Arc::new(Evidence::of(self.script, &endless, &checked, &session)));
        Ok(Ok(concluded(Outcome { evidence, ..open }, &checked, Derivation { premises, obligations })))
    }

    /// A claim that applies nowhere needs no proof.
    fn unless_inapplicable(&self, claim: &Claim, open: Outcome, doubt: Doubt) -> Result<Result<Outcome, Unproved>> {
        let empty = self.only_hypotheses(claim)?;
        Ok(if empty.verdict == Verdict::NotApplicable {
            Ok(Outcome { covers: open.covers, ..empty })
        } else {
            Err((doubt, None))
        })
    }

    /// Says so in the words of the claim's own hypotheses.
    fn inapplicable(&self, claim: &Claim, open: Outcome, obligation: Outcome) -> Result<Outcome> {
        let own = Some(self.only_hypotheses(claim)?)
            .filter(|own| own.verdict == Verdict::NotApplicable)
            .unwrap_or(obligation);
        Ok(Outcome { id: open.id, about: open.about, covers: open.covers, ..own })
    }

    /// The verdict on 0 ≤ 0 under a claim's hypotheses.
    fn only_hypotheses(&self, claim: &Claim) -> Result<Outcome> {
        let (script, plain) = self.parsed("0 <= 0")?;
        let empty = Claim {
            chains: plain.chains,
            loops: Vec::new(),
            budget: None,
            premises: Vec::new(),
            id: plain.id,
            ..claim.clone()
        };
        Ok(Outcome { id: claim.id.clone(), ..self.decider.decide(&script, &empty, &Options::default())? })
    }

    /// A claim whose names are those of the language and of the parameters, whatever the script defines.
    fn parsed(&self, text: &str) -> Result<(Script, Claim)> {
        let text = Text { name: "a step of the proof".into(), content: format!("claim step: {text}") };
        let mut script = self.script.clone().with_claims(&text)?;
        let claim = script.claims.pop().expect("the text has one");
        Ok((script, Claim { visible: 0, ..claim }))
    }

    /// The obligations as claims, the cheap ones first. Those with rho need one rho, so they are one claim.
    fn steps(&self, plan: &ProofPlan) -> Option<Vec<(String, Script, Claim)>> {
        let (with_rho, plain): (Vec<&String>, Vec<_>) =
            plan.obligations.iter().partition(|text| term::names(text, "rho"));
        let joined = Some(with_rho.into_iter().join(" and ")).filter(|text| !text.is_empty());
        // With a clause for the budget, no obligation such as `rho <= 100` is taken for one. The plan's own comes later, and wins.
        let joined = joined.map(|text| format!("{text} budget {}", self.decider.settings().rho));
        let all = plain.into_iter().cloned().chain(joined).map(|text| text + &plan.clauses);
        let parsed = |text: String| self.parsed(&text).ok().map(|(script, claim)| (text, script, claim));
        all.sorted_by_key(|text| term::names(text, "M") || term::names(text, "Abar")).map(parsed).collect()
    }

    /// The outcomes of all obligations, or the first that does not hold.
    fn discharge(
        &self,
        claim: &Claim,
        steps: &[(String, Script, Claim)],
    ) -> Result<Result<Vec<Outcome>, Box<Outcome>>> {
        let mut outcomes = Vec::new();
        for (text, script, step) in steps {
            let outcome = self.remembered(text, step, || self.decider.decide(script, step, &Options::default()))?;
            if outcome.verdict != Verdict::Holds {
                return Ok(Err(Box::new(outcome)));
            }
            outcomes.push(Outcome { id: format!("{}/step-{}", claim.id, outcomes.len() + 1), ..outcome });
        }
        Ok(Ok(outcomes))
    }
}

type Unproved = (Doubt, Option<Box<Outcome>>);

fn excerpt_of(obligation: &Outcome) -> String {
    const SHOWN: usize = 160;
    let text = &obligation.about.statement;
    if text.chars().count() <= SHOWN { text.clone() } else { excerpt(text) }
}

/// An undecided claim that was to rest on others says what became of that.
fn or_doubt(direct: Outcome, by_rules: Result<Outcome, Unproved>, rests_on_others: bool) -> Outcome {
    match by_rules {
        Err((doubt, _)) if rests_on_others && direct.verdict == Verdict::Undecided && direct.undefined().is_none() => {
            direct.remarking(Reason::other(doubt))
        }
        _ => direct,
    }
}

/// It covers what all its premises and obligations cover.
fn concluded(open: Outcome, checked: &Checked, derivation: Derivation) -> Outcome {
    let parts = derivation.premises.iter().chain(&derivation.obligations);
    let covers = open.covers.within(parts.map(|part| &part.covers));
    let n = derivation.obligations.iter().map(|step| step.n).min().unwrap_or(open.n);
    let with_rho = derivation.obligations.iter().find(|step| step.constant.is_some());
    let upper = with_rho.and_then(|step| step.constant.as_ref()?.upper.clone());
    Outcome {
        verdict: Verdict::Holds,
        n,
        covers,
        applies: true,
        constant: checked.uses().any(Uses::RHO).then(|| Constant { lower: Default::default(), upper }),
        budget: with_rho.and_then(|step| step.budget.clone()),
        is_monotone: with_rho.is_none_or(|step| step.is_monotone),
        derivation: Some(Arc::new(derivation)),
        ..open
    }
}

fn what_became_of_it(verdict: Verdict, reason: &Option<String>) -> String {
    match verdict {
        Verdict::Fails => "fails; no counterexample to the claim itself was found".into(),
        _ => format!("is undecided: {}", reason.as_deref().unwrap_or_default()),
    }
}
