//! `verify rates`.

use itertools::Itertools;

use super::args::Rates;
use super::{Answer, Context, certificate_destination};
use crate::error::Result;
use crate::model::Order;
use crate::output::certificate::Certificate;
use crate::output::rates;
use crate::papers::wright_lee::theory::Comparison;

impl Context<'_> {
    pub(super) fn rates(&mut self, args: &Rates) -> Result<Answer> {
        let (settings, problems) = (self.settings(&args.common)?, self.problems(&args.common.problem, None)?);
        let destination =
            certificate_destination(args.certificate.as_deref(), [args.common.problem.matrix.as_deref(), None])?;
        let orders =
            if args.order.is_empty() { Order::USUAL.into() } else { args.order.iter().copied().unique().collect_vec() };
        problems.iter().try_for_each(|problem| Comparison::admit(problem, &settings, &orders))?;
        let comparisons: Vec<_> = problems
            .iter()
            .map(|problem| Comparison::new(problem, &settings, &orders, !args.common.float))
            .collect::<Result<_>>()?;
        if let Some(destination) = destination {
            let mut certificate = Certificate::default();
            for comparison in &comparisons {
                certificate.add(&comparison.problem, orders.iter().filter_map(|&order| comparison.rate(order)), &[]);
            }
            self.save_certificate(&certificate, &destination)?;
        }
        let code = if comparisons.iter().any(Comparison::falls_short) { 3 } else { 0 };
        Ok(self.answer(&rates::Rates { comparisons, digits: settings.digits }, args.common.float, code))
    }
}
