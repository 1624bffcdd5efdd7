//! `verify expect`.

use super::args::Expect;
use super::input::parse_list;
use super::{Answer, Context};
use crate::api::library::{engine_for, require_epochs};
use crate::arith::ExactMatrix;
use crate::error::{Result, bail};
use crate::output::Format;
use crate::output::expectation::{Entries, Expectation};

impl Context<'_> {
    pub(super) fn expect(&mut self, args: &Expect) -> Result<Answer> {
        let start = args.x0.as_deref().map(|x0| parse_list("--x0", x0)).transpose()?;
        let problem = self.one_problem(&args.common.problem, start.as_deref())?;
        let (settings, n) = (self.settings(&args.common)?, problem.n());
        let of = match args.of.to_str() {
            Some("A") => None,
            Some("I") => Some(ExactMatrix::identity(n)),
            _ => Some(self.read_symmetric(&args.of, Ok).map_err(|error| error.at("--of"))?),
        };
        if let Some(size) = of.as_ref().map(ExactMatrix::rows).filter(|&size| size != n) {
            bail!("--of has a {size} × {size} matrix, but n is {n}");
        }
        if start.is_some() && self.format == Format::Csv {
            self.warn("CSV holds the matrix alone; text and JSON give the value at --x0");
        }
        let (engine, budget) = (engine_for(&problem, &settings)?, settings.job_budget());
        require_epochs(args.epochs)?;
        settings.progress.stage("the expectation");
        let entries = if args.common.float {
            Entries::Floats(engine.expect_float(args.order, of.as_ref(), args.epochs, &budget)?)
        } else {
            Entries::Exact(engine.expect_exact(args.order, of.as_ref(), args.epochs, &budget)?)
        };
        let result = Expectation {
            problem,
            order: args.order,
            method: engine.method(),
            epochs: args.epochs,
            is_of_objective: of.is_none(),
            entries,
            start,
        };
        if result.objective().is_some_and(|(value, exact)| exact.is_none() && !value.is_finite()) {
            bail!("the value at --x0 is beyond the range of floating point; leave out --float");
        }
        Ok(self.answer(&result, args.common.float, 0))
    }
}
