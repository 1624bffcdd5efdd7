//! Tries inequalities on enclosures of M(X) first, and on the exact matrices where those leave a doubt.
//!
//! An enclosure is a matrix M̃ and an e with −eW ⪯ M(X) − M̃ ⪯ eW. The evaluator takes M̃ + θW for it, with
//! some number θ in [−e, e], and gives it a new θ each time it passes through M. That is sound only where M(X) is
//! just scaled, added and passed to M: each θ then reaches a side as a number times one semidefinite matrix.

use std::sync::Arc;

use super::Answer;
use super::inequality::{self, Inequalities, Judgement};
use crate::arith::fraction;
use crate::engine::OutOfReach;
use crate::language::syntax::Binary;
use crate::language::tree::{Link, Node, Op, Quantity, SCALAR};
use crate::language::uses::Uses;
use crate::model::Order;
use crate::prove::eval::{Evaluated, Evaluator, Stop};
use crate::prove::reason::Reason;
use crate::prove::workbench::{Precision, SparedWork};

/// The seconds that it is worth to have the two sides of a failure as fractions.
const SECONDS_FOR_FRACTIONS: f64 = 4.0;

fn has_mean(node: &Node) -> bool {
    node.uses.any(Uses::ENGINE)
        && node.contains(&|part| {
            matches!(part.op, Op::Iterated(Quantity::Mean(Order::Rpcd) | Quantity::Abar(Order::Rpcd), _))
        })
}

/// Whether it uses an iteration whose steps are themselves made with an engine.
fn has_mean_in_steps(node: &Node) -> bool {
    node.contains(&|part| matches!(&part.op, Op::Iterated(_, iterand) if iterand.uses.any(Uses::ENGINE)))
}

/// Whether each `M` and `Abar` in it is just scaled, added and passed to `M`.
pub(super) fn is_linear_in_means(node: &Node) -> bool {
    let is_coefficient = |place: usize| node.args[place].shape == SCALAR && !has_mean(&node.args[place]);
    let arg = |place: usize| is_linear_in_means(&node.args[place]);
    match node.op {
        _ if !has_mean(node) => true,
        _ if node.shape == SCALAR => false,
        Op::Iterated(Quantity::Abar(Order::Rpcd), _) => is_coefficient(0),
        Op::Negate | Op::Iterated(Quantity::Mean(Order::Rpcd), _) => arg(0),
        Op::Binary(Binary::Add | Binary::Subtract) => arg(0) && arg(1),
        Op::Binary(Binary::Multiply) => (is_coefficient(0) || is_coefficient(1)) && arg(0) && arg(1),
        Op::Binary(Binary::Divide) => is_coefficient(1) && arg(0) && arg(1),
        _ => false,
    }
}

/// The seconds of exact work for which a better answer is worth having.
fn worth_of_exact(found: &Evaluated<Judgement>, links: &[&Link], seconds_left: f64) -> f64 {
    let found = match found {
        Ok(found) => found,
        Err(Stop::Failed(_)) => return 0.0,
        Err(_) => return f64::INFINITY,
    };
    let is_for_every_vector = links.iter().any(|link| link.uses().any(Uses::EVERY_VECTOR));
    let is_wide = found.constant.as_ref().is_some_and(|constant| {
        constant.upper.as_ref().is_none_or(|upper| upper - &constant.lower > upper * fraction(1, 1_000_000))
    });
    match found.answer {
        Answer::Undecided(Reason::GapForEveryVector) => 0.0,
        Answer::Undecided(_) => f64::INFINITY,
        Answer::Fails(_) => SECONDS_FOR_FRACTIONS.min(seconds_left),
        Answer::Holds if is_wide && !is_for_every_vector => seconds_left,
        Answer::Holds => 0.0,
    }
}

fn is_decided(found: &Evaluated<Judgement>) -> bool {
    found.as_ref().is_ok_and(|found| !matches!(found.answer, Answer::Undecided(_)))
}

fn lacked_time(found: &Evaluated<Judgement>) -> bool {
    let (Err(Stop::Unable(reason)) | Ok(Judgement { answer: Answer::Undecided(reason), .. })) = found else {
        return false;
    };
    matches!(reason, Reason::OutOfReach(OutOfReach::Time { .. }))
}

pub fn judge(task: Inequalities, evaluator: &Evaluator) -> Evaluated<Judgement> {
    let Inequalities { links, options, .. } = task;
    let mut sides = links.iter().flat_map(|link| [&link.left, &link.right]);
    if !sides.all(|side| is_linear_in_means(side) && !has_mean_in_steps(side)) {
        return inequality::judge(task, evaluator);
    }
    let attempt = |enclosing: Option<Arc<SparedWork>>| {
        let evaluator = evaluator.at_precision(Precision { enclosing, abar_bits: options.abar_bits });
        inequality::judge(task, &evaluator)
    };

    // The first attempt also finds what a second would cost: the exact work that its enclosures stood in for.
    let (spared, time) = (Arc::new(SparedWork::default()), &evaluator.meter.budget);
    let enclosed = attempt(Some(spared.clone()));
    let was_exact = spared.seconds() == 0.0;
    if was_exact || spared.seconds() > worth_of_exact(&enclosed, links, time.limit() - time.spent()) {
        return enclosed;
    }

    let exact = attempt(None);
    time.check_cancelled()?;
    // More time for the enclosure is better advice than whatever stops the exact engines.
    if !is_decided(&exact) && (is_decided(&enclosed) || lacked_time(&enclosed)) { enclosed } else { exact }
}
