//! (2.10) against Algorithm 1 itself, averaged over all (n!)² pairs of epochs. The language has one
//! permutation at a time, so this claim is Rust.

use itertools::{Itertools, iproduct};

use super::InThePaper;
use super::family::Family;
use super::note::Note;
use crate::arith::effort::multiplication;
use crate::arith::rational::factorial;
use crate::arith::{Enclosure, ExactMatrix, fraction};
use crate::engine::cost::{Cost, orders};
use crate::engine::{Engine, Halt, Work};
use crate::error::Result;
use crate::model::{Instance, Iteration, Order, Problem};
use crate::prove::covers::Covers;
use crate::prove::outcome::{Outcome, Verdict};
use crate::prove::reason::Reason;
use crate::prove::session::Session;
use crate::prove::witness::{Sides, Witness};
use crate::settings::Method;

/// 576 pairs. A larger problem is replaced by one of this size.
const LARGEST_N: usize = 4;

pub const STATEMENT: &str = "the mean of f(x^{2n}) over all pairs of epochs == x'*Abar(2)*x/2, for every x";

/// A problem like this one at a smaller size, and the note that says so.
pub fn smaller(problem: &Problem, n: usize) -> Result<(Problem, Note)> {
    let small = match problem.parameters() {
        Some(parameters) => Family::new(n).delta(parameters.delta).eps(parameters.eps).build()?,
        None => Problem::from_exact(problem.hessian.matrix().rearranged(n, n, |i, j| Some((i, j))))?,
    };
    Ok((small, Note::RunAtSmallN { n, is_family: problem.parameters().is_some() }))
}

pub fn check(mut outcome: Outcome, session: &Session) -> Result<Outcome> {
    outcome.about.statement = STATEMENT.into();
    let mut problem = session.problem().clone();
    if problem.n() > LARGEST_N {
        let (small, note) = smaller(&problem, LARGEST_N)?;
        (problem, outcome) = (small, outcome.remarking(note.into()));
    }
    let (iteration, budget) = (Iteration::exact_line_search(&problem.hessian), session.settings.claim_budget());
    let (n, bits) = (problem.n() as f64, 2.0 * iteration.epoch_bits());
    let seconds = orders(problem.n()).powi(2) * 12.0 * n.powi(3) * multiplication(bits, bits);
    let engine = Engine::with_fallback(&iteration, Method::Auto);
    let admitted = budget.charge(Cost::seconds(seconds), Work::EveryOrder(problem.n()));
    let recursion = match admitted.and_then(|()| engine.expect_exact(Order::Rpcd, None, 2, &budget)) {
        Err(Halt::OutOfReach(reason)) => return Ok(outcome.because(Verdict::Undecided, Reason::OutOfReach(reason))),
        result => result?,
    };
    let covers = Covers::instance(&Instance::of(&problem));
    Ok(compare(Outcome { n: problem.n(), covers, ..outcome }, &problem, &recursion))
}

pub fn compare(outcome: Outcome, problem: &Problem, recursion: &ExactMatrix) -> Outcome {
    let (n, hessian) = (problem.n(), &problem.hessian);
    let iteration = Iteration::exact_line_search(hessian);
    let steps = (0..n).map(|i| iteration.steps.matrix(i)).collect_vec();
    // Column k follows x⁰ = e_k, so the sum is the quadratic form of f for every x⁰.
    let run = |start: ExactMatrix, order: &[usize]| order.iter().fold(start, |x, &i| &steps[i] * &x);
    let orders = (0..n).permutations(n).collect_vec();
    let objectives = iproduct!(&orders, &orders)
        .map(|(first, second)| hessian.matrix().congruent(&run(run(ExactMatrix::identity(n), first), second)));
    let direct = objectives
        .fold(ExactMatrix::zeros(n, n), |sum, objective| &sum + &objective)
        .scaled(&fraction(1, factorial(n).pow(2)));
    let Some((i, j)) = iproduct!(0..n, 0..n).find(|&(i, j)| direct.entry(i, j) != recursion.entry(i, j)) else {
        return Outcome { verdict: Verdict::Holds, ..outcome };
    };
    let [claimed, computed] = [recursion, &direct].map(|matrix| Enclosure::point(matrix.entry(i, j)));
    let sides = Sides { bound: None, difference: &computed - &claimed, claimed, computed };
    let witness = Witness { entry: vec![i + 1, j + 1], sides: Some(Box::new(sides)), ..Witness::default() };
    Outcome { verdict: Verdict::Fails, witness: Some(witness), ..outcome }
}
