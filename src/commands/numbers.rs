//! The commands that compute numbers.

use std::sync::Arc;

use super::{Command, Reply, numbers_of};
use crate::api::{self, Results};
use crate::model::Order;
use crate::output::book::{Book, BookKind};
use crate::output::expectation::ShownExpectation;
use crate::output::simulation::ShownSimulation;
use crate::output::{rates, values};
use crate::request::effect::Read;
use crate::request::table::kind::{COMPUTES, CURVES, EXACT, STARTS, SWEEPS};

pub const EVAL: Command = Command {
    name: "eval",
    about: "The value of an expression of the claim language",
    examples: "Examples:\n  verify eval 'M(A)' --n 3\n  verify eval 'rate(rpcd, sor)' mine.claims --set omega=1:0.1:1.9",
    kinds: &[COMPUTES, SWEEPS, EXACT],
    reads: |review| review.look_at_expressions(),
    run: |job| {
        let all = api::eval::run(job)?;
        let sheets = all.iter().map(|found| values::sheet(found, numbers_of(job))).collect();
        Ok(Reply::new(Book { kind: BookKind::Values, sheets }, Results::Values(all)))
    },
    ..Command::PLAIN
};

pub const EXPECT: Command = Command {
    name: "expect",
    about: "The matrix Ā^(t), and the expected objective",
    examples: "Examples:\n  verify expect --delta 1/10 --eps 1/5 --x0 1,0,0\n  verify expect --n 100 --epochs 50 --float --format csv",
    kinds: &[COMPUTES, STARTS, CURVES],
    reads: |review| {
        review.add_orders(&[api::expect::order(review.job).ok()?]);
        Some(())
    },
    run: |job| {
        let found = Arc::new(api::expect::run(job)?);
        Ok(Reply::new(ShownExpectation { found: found.clone(), numbers: numbers_of(job) }, Results::Expectation(found)))
    },
    ..Command::PLAIN
};

pub const RATES: Command = Command {
    name: "rates",
    about: "Exact contraction factors beside the theoretical ones",
    examples: "Examples:\n  verify rates --n 100 --float\n  verify rates --matrix A.mtx --certificate proof.json\n  verify rates --n 20 --delta log:1e-3:1e-1:9 --eps delta --plot rates.pdf",
    kinds: &[COMPUTES, SWEEPS],
    reads: |review| {
        let (request, instance) = (&review.job.request, &review.instance);
        let orders = request.orders_or(&Order::USUAL);
        review.add_orders(&orders);
        review.add_if(!request.float && request.samples.is_none(), Read::Digits);
        review.add_if(request.samples.is_some(), Read::Chance);
        // A paper's bound on RPCD may have a hypothesis that is decided as claims are.
        let is_of_paper = instance.iteration.is_plain() && instance.problem.family().is_some();
        review.add_if(is_of_paper && orders.contains(&Order::Rpcd) && !request.factors_only, Read::Budget);
        Some(())
    },
    run: |job| {
        let all = api::rates::run(job)?;
        let sheets = all.iter().map(|found| rates::sheet(found, numbers_of(job))).collect();
        Ok(Reply::new(Book { kind: BookKind::Rates, sheets }, Results::Rates(all)))
    },
    ..Command::PLAIN
};

pub const SIMULATE: Command = Command {
    name: "simulate",
    about: "Coordinate descent itself, seeded, beside the exact expectation",
    examples: "Example:\n  verify simulate --n 100 --epochs 200 --runs 500 --seed 7 --plot runs.pdf",
    kinds: &[COMPUTES, STARTS, CURVES],
    reads: |review| {
        let orders = review.job.request.orders_or(&Order::MAIN);
        let is_fixed = orders.iter().all(|order| matches!(order, Order::Ccd | Order::Symmetric));
        review.add_orders(&orders);
        review.add_if(review.job.request.x0.is_none() || !is_fixed, Read::Chance);
        Some(())
    },
    run: |job| {
        let shown = ShownSimulation { found: api::simulate::run(job)?, numbers: numbers_of(job) };
        Ok(Reply::new(shown, Results::Shown))
    },
    ..Command::PLAIN
};
