//! (2.10) against Algorithm 1 itself, averaged over all (n!)² pairs of epochs. The language has one
//! permutation at a time, so this claim is Rust.

use itertools::{Itertools, iproduct};

use crate::arith::rational::factorial;
use crate::arith::{ExactMatrix, fraction};
use crate::engine::Engine;
use crate::engine::cost::{multiplication, orders};
use crate::error::Result;
use crate::model::{Family, Problem};
use crate::prove::eval::Stop;
use crate::prove::outcome::{Datum, Outcome, Verdict, Witness};
use crate::prove::session::Session;
use crate::settings::Order;

/// 576 pairs. A larger problem is replaced by one of this size.
const LARGEST_N: usize = 4;

pub const STATEMENT: &str = "the mean of f(x^{2n}) over all pairs of epochs == x'*Abar(2)*x/2, for every x";

pub fn check(mut outcome: Outcome, session: &Session) -> Result<Outcome> {
    outcome.about.statement = STATEMENT.into();
    let problem = match session.problem.parameters() {
        _ if session.problem.n() <= LARGEST_N => session.problem.clone(),
        Some(parameters) => {
            outcome.reason = Some(format!("run at n = {LARGEST_N} with the same δ and ε, since there are (n!)² pairs"));
            Family::new(LARGEST_N).delta(parameters.delta.clone()).eps(parameters.eps.clone()).build()?
        }
        None => {
            outcome.reason =
                Some(format!("run on the leading {LARGEST_N} × {LARGEST_N} block, since there are (n!)² pairs"));
            Problem::from_exact(session.problem.hessian.matrix().rearranged(LARGEST_N, LARGEST_N, |i, j| Some((i, j))))?
        }
    };
    let (n, bits) = (problem.n() as f64, 2.0 * problem.hessian.epoch_bits());
    let seconds = orders(problem.n()).powi(2) * 3.0 * n.powi(3) * multiplication(bits, bits);
    if let Err(Stop::Unable(reason)) = session.meter().foresee(seconds, "the mean over all pairs of epochs") {
        return Ok(outcome.because(Verdict::Undecided, reason));
    }
    let settings = crate::Settings { method: crate::Method::Auto, ..session.settings.clone() };
    let recursion = Engine::new(&problem, &settings)?.exact(Order::Rpcd, problem.hessian.matrix(), 2)?;
    Ok(compare(Outcome { n: problem.n(), ..outcome }, &problem, &recursion))
}

pub fn compare(outcome: Outcome, problem: &Problem, recursion: &ExactMatrix) -> Outcome {
    let (n, hessian) = (problem.n(), &problem.hessian);
    // Column k follows x⁰ = e_k, so the sum is the quadratic form of f for every x⁰.
    let run = |start: ExactMatrix, order: &[usize]| order.iter().fold(start, |x, &i| &hessian.step_matrix(i) * &x);
    let orders = (0..n).permutations(n).collect_vec();
    let objectives = iproduct!(&orders, &orders)
        .map(|(first, second)| hessian.matrix().congruent(&run(run(ExactMatrix::identity(n), first), second)));
    let direct = objectives
        .fold(ExactMatrix::zeros(n, n), |sum, objective| &sum + &objective)
        .scaled(&fraction(1, factorial(n).pow(2)));
    let Some((i, j)) = iproduct!(0..n, 0..n).find(|&(i, j)| direct.entry(i, j) != recursion.entry(i, j)) else {
        return Outcome { verdict: Verdict::Holds, ..outcome };
    };
    let mut witness = Witness::default();
    witness.add("entry", Datum::Indices(vec![i + 1, j + 1]));
    witness.add_number("claimed", &recursion.entry(i, j));
    witness.add_number("computed", &direct.entry(i, j));
    Outcome { verdict: Verdict::Fails, witness: Some(witness), ..outcome }
}
