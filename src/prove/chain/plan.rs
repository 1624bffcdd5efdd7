//! Which rule proves each comparison of a claim.

use super::expand::{Expander, mean_of};
use super::rules::{Obligations, UpperBound, at_start, with_states_of_epoch_before};
use super::term::{EpochTerm, MatrixPart, product};
use super::writer::{Binding, Writer, bracketed, number, variable};
use crate::language::tree::{Checked, Link, Op, Quantity, Range, Relation};
use crate::language::uses::Uses;
use crate::model::{Order, Origin, Rule};
use crate::prove::outcome::Outcome;

/// What is left to prove of a claim.
pub struct ProofPlan {
    pub obligations: Vec<String>,
    /// Its hypotheses and its other ranges, which each obligation has too.
    pub clauses: String,
}

fn endless_range(checked: &Checked) -> Option<&Range> {
    checked.ranges.iter().find(|range| range.is_endless)
}

fn hypotheses(checked: &Checked, writer: &Writer) -> Option<Vec<String>> {
    checked.hypotheses.iter().map(|(link, _)| writer.link(link)).collect()
}

/// A budget that is no plain number takes the place of rho. The text for rho, and the clause for the budget.
fn rho_and_budget(checked: &Checked, expander: &Expander) -> Option<(String, String)> {
    let Some(budget) = checked.budget.as_ref().filter(|_| checked.uses().any(Uses::RHO)) else {
        return Some(("rho".into(), String::new()));
    };
    let text = expander.writer.text(budget, Binding::Name)?;
    let is_plain = !budget.contains(&|node| matches!(node.op, Op::Atom(_) | Op::Parameter(_) | Op::Problem));
    Some(if is_plain { ("rho".into(), format!(" budget {text}")) } else { (text, String::new()) })
}

struct Planner<'a> {
    expander: Expander<'a>,
    /// From the premises.
    bounds: Vec<UpperBound>,
    /// The slacks of the premises.
    known: Vec<Vec<EpochTerm>>,
    obligations: Obligations,
}

/// `None` where no rule applies. Each premise comes with the outcome that proves it.
pub fn plan(checked: &Checked, premises: &[(Checked, &Outcome)], mut expander: Expander) -> Option<ProofPlan> {
    let (rho, mut clauses) = rho_and_budget(checked, &expander)?;
    let assumed = hypotheses(checked, &expander.writer)?;
    if !assumed.is_empty() {
        clauses += &format!(" assume {}", assumed.join(" and "));
    }
    let mut obligations = Obligations::default();
    if rho != "rho" {
        obligations.add(format!("0 <= {rho}"));
    }
    let epoch = endless_range(checked);
    for range in checked.ranges.iter().filter(|range| epoch.is_none_or(|epoch| epoch.variable != range.variable)) {
        let has_epoch = epoch
            .is_some_and(|epoch| range.first.locals.iter().chain(&range.last.locals).any(|&id| id == epoch.variable));
        let [first, last] = [&range.first, &range.last].map(|end| expander.writer.text(end, Binding::Sum));
        clauses += &format!(
            " for {} = {}..{}",
            variable(range.variable),
            first?,
            last.filter(|_| !has_epoch && !range.is_endless)?
        );
    }
    let start = epoch.map_or(Some(None), |range| expander.affine(&range.first).map(|(_, start)| Some(start)))?;
    expander.writer = Writer { rho, epoch: epoch.map(|range| range.variable).zip(start), ..expander.writer };
    let mut planner = Planner { expander, bounds: Vec::new(), known: Vec::new(), obligations };
    for (premise, outcome) in premises {
        // A premise numbers its variables on its own, so none of them is the claim's epoch.
        let writer = Writer { epoch: None, ..planner.expander.writer.clone() };
        for missing in hypotheses(premise, &writer)?.into_iter().filter(|text| !assumed.contains(text)) {
            planner.obligations.add(missing);
        }
        planner.learn(premise, outcome, start)?;
    }
    planner.prove(&checked.links)?;
    // Even a claim that only repeats its premises must be seen to apply.
    planner.obligations.add("0 <= 0".into());
    Some(ProofPlan { obligations: planner.obligations.texts, clauses })
}

impl Planner<'_> {
    /// Takes a premise from the claim's first epoch on, with the rho that was proved of it.
    fn learn(&mut self, premise: &Checked, outcome: &Outcome, start: Option<i64>) -> Option<()> {
        let mut expander = self.expander.clone();
        expander.writer.epoch = None;
        expander.writer.rho = match outcome.constant.as_ref().and_then(|constant| constant.upper.as_ref()) {
            Some(upper) => bracketed(number(upper), Binding::Name),
            None if !premise.uses().any(Uses::RHO) => String::new(),
            None => expander.writer.text(premise.budget.as_ref().filter(|_| outcome.is_monotone)?, Binding::Name)?,
        };
        match &premise.ranges[..] {
            [] => {}
            [range] if range.is_endless => {
                let (_, first) = expander.affine(&range.first)?;
                expander.writer.epoch =
                    Some((range.variable, start.map_or(Some(first), |start| (first <= start).then_some(start))?));
            }
            _ => return None,
        }
        for slack in premise.links.iter().filter(|link| link.is_inequality()).filter_map(|link| expander.slack(link)) {
            let bound = UpperBound::of(&slack);
            self.bounds.extend(bound.as_ref().and_then(UpperBound::for_given_cross).into_iter().chain(bound));
            self.known.push(slack);
        }
        Some(())
    }

    fn prove(&mut self, links: &[Link]) -> Option<()> {
        let mut inductive = Vec::new();
        for link in links {
            if self.prove_factor(link).is_some() {
                continue;
            }
            let slack = self.expander.slack(link)?;
            let bound = UpperBound::of(&slack).filter(|bound| !bound.unknown.is_constant());
            match (link.relation, bound) {
                (Relation::Equal, _) => self.obligations.zero(&slack)?,
                (Relation::AtMost { strict: true } | Relation::Series(_), _)
                    if slack.iter().all(EpochTerm::is_constant) =>
                {
                    self.obligations.add(self.expander.writer.link(link)?);
                }
                (Relation::AtMost { strict: true } | Relation::Series(_), _) => return None,
                _ if self.known.contains(&slack) => {}
                (_, Some(bound)) if self.bounds.iter().all(|known| known.unknown != bound.unknown) => {
                    inductive.push((link, slack, bound));
                }
                _ => self.obligations.derive(slack, &self.bounds)?,
            }
        }
        // All these bounds are proved together, so the step for each may use every one.
        let mut assumed: Vec<UpperBound> = inductive.iter().map(|(.., bound)| bound.clone()).collect();
        assumed.retain(|bound| bound.unknown.state.is_some());
        assumed.extend(self.bounds.iter().cloned());
        for (link, slack, bound) in inductive {
            self.prove_first_case(link, &slack)?;
            let next = with_states_of_epoch_before(&self.expander.advanced().slack(link)?)?;
            let next = self.obligations.with_abar_of_epoch_before(next, &bound)?;
            self.obligations.derive(next, &assumed)?;
        }
        Some(())
    }

    /// Where the premises bound M of each part of A, they give Ā^(1). Any other first case is decided as it stands.
    fn prove_first_case(&mut self, link: &Link, slack: &[EpochTerm]) -> Option<()> {
        let from_premises = || {
            let (place, abar) = slack
                .iter()
                .enumerate()
                .find(|(_, term)| term.matrix == MatrixPart::Abar { offset: 1, of: String::new() })?;
            let mut problem = None;
            let mut pending = vec![&link.left];
            while let Some(node) = pending.pop() {
                pending.extend(&node.args);
                if let Op::Iterated(Quantity::Abar(Order::Rpcd), iterand) = &node.op {
                    problem = Some(&iterand.problem).filter(|problem| problem.shape == node.shape);
                }
            }
            let means: Vec<EpochTerm> =
                self.expander.summands(problem?)?.iter().map(|term| mean_of(term, "")).collect::<Option<_>>()?;
            let is_bounded = |term: &EpochTerm| self.bounds.iter().any(|bound| bound.unknown.matrix == term.matrix);
            let of_abar =
                product(&[abar.with_matrix(MatrixPart::None)], &means).filter(|_| means.iter().all(is_bounded))?;
            at_start(&[&slack[..place], &slack[place + 1..], &of_abar].concat())
        };
        match from_premises() {
            Some(first) => self.obligations.derive(first, &self.bounds),
            None if slack.iter().all(|term| term.matrix == MatrixPart::None) => {
                self.obligations.derive(at_start(slack)?, &[])
            }
            None => self.expander.writer.link(link).map(|text| self.obligations.add(text)),
        }
    }

    /// `rate(rpcd) <= q`, from a bound on Ā^(t). Written steps may move what their objective does not see.
    fn prove_factor(&mut self, link: &Link) -> Option<()> {
        let Op::Iterated(Quantity::Rate(Order::Rpcd), iterand) = &link.left.op else { return None };
        let rule = &self.expander.writer.instance.iteration.rule;
        let is_of_matrix = iterand.written.is_none() && matches!(rule, Rule::Coordinates { .. } | Rule::Blocks { .. });
        let is_plain = link.relation == Relation::AtMost { strict: false } && link.right.is_closed();
        let is_on_abar =
            |bound: &&UpperBound| matches!(&bound.unknown.matrix, MatrixPart::Abar { of, .. } if of.is_empty());
        let bound = self.bounds.iter().find(is_on_abar).filter(|_| is_of_matrix && is_plain)?;
        // A built-in family has only definite members. Where a user's A is indefinite, a bound on Ā^(t) says nothing.
        if matches!(self.expander.writer.instance.problem.origin, Origin::Written(_)) {
            self.obligations.add("0 <= A".into());
        }
        self.obligations.factor_is_at_most(&self.expander.writer.text(&link.right, Binding::Sum)?, bound)
    }
}
