//! A look at a job before any work is done: what in it is legal but seldom meant, and what the work will read.

use std::sync::Mutex;

use itertools::Itertools;

use super::prepared::Prepared;
use super::{Job, reads, sweep, values};
use crate::language::resolve::{Overrides, Resolver};
use crate::language::syntax::Span;
use crate::language::tree::{Checked, Node};
use crate::language::uses::Uses;
use crate::model::{Instance, Order};
use crate::request::effect::{Read, Reads};
use crate::sync::lock;

/// Adds what a command's work reads. It may add too much, but never too little. `None` where that cannot be told.
pub type ReadsOf = fn(&Review) -> Option<()>;

pub struct Review<'a> {
    pub job: &'a Job,
    pub prepared: &'a Prepared<'a>,
    pub instance: Instance,
    reads: Mutex<Reads>,
}

/// `None` where it cannot be told. If the job is wrong, its work says so.
pub fn review(job: &Job, reader: ReadsOf) -> Option<Reads> {
    let prepared = &job.prepare().ok()?;
    let sizes = prepared.points.iter().map(|point| point.n).dedup().collect_vec();
    for option in job.swept() {
        values::lone_points(option.name(), &option.text, &sizes).into_iter().for_each(|lone| job.messages.warn(lone));
    }
    sweep::roundings(&job.swept(), &sizes).into_iter().for_each(|rounding| job.messages.note(rounding));
    // The names in a text are the same at every point, and most texts that have a meaning have one at the largest.
    let instance = prepared.instance(prepared.points.iter().max_by_key(|point| point.n)?).ok()?;
    let review = Review { job, prepared, instance, reads: Mutex::default() };
    for leader in job.swept().iter().flat_map(|option| values::names_in(&option.text)) {
        review.add([Read::Parameter(leader.into())]);
        review.add_if(leader == "omega", Read::Steps);
    }
    review.look_at_setting();
    reader(&review)?;
    review.reads.into_inner().ok()
}

impl Review<'_> {
    pub fn add(&self, reads: impl IntoIterator<Item = Read>) {
        lock(&self.reads).extend(reads);
    }

    pub fn add_if(&self, is_read: bool, read: Read) {
        self.add(is_read.then_some(read));
    }

    /// To run the instance's own steps in these orders.
    pub fn add_orders(&self, orders: &[Order]) {
        self.add(reads::of_orders(orders, &self.instance));
        if let Some(name) = reads::own_name(&self.instance) {
            self.look(&self.prepared.overrides(), |resolver| resolver.written(name, Span::default()).ok());
        }
    }

    pub fn add_budget(&self, checked: &Checked) {
        self.add_if(checked.uses().any(Uses::RHO) && checked.budget.is_none(), Read::Budget);
    }

    fn see(&self, node: &Node) {
        let mut reads = lock(&self.reads);
        reads.extend(reads::of_node(node, &self.instance));
        let (script, Some(steps)) = (&self.prepared.script, &self.job.request.iteration) else { return };
        let declared = script.params.iter().filter(|param| reads.contains(&Read::Parameter(param.name.clone())));
        if declared.map(|param| param.span).chain([node.span]).any(|span| script.name_at(span) == Some(&steps.name)) {
            reads.insert(Read::StepText);
        }
    }

    /// Adds what a text reads as it is resolved, and warns of what is suspicious in it.
    fn look<T>(&self, overrides: &Overrides, resolve: impl FnOnce(&mut Resolver) -> Option<T>) -> Option<T> {
        let (script, see) = (&self.prepared.script, |node: &Node| self.see(node));
        let mut resolver = Resolver::new(script, &self.instance, overrides).observed_by(&see);
        let resolved = resolve(&mut resolver);
        self.job.messages.warn_of(script, resolver.warnings());
        resolved
    }

    /// The `problem` always counts, since it may set n.
    fn look_at_setting(&self) {
        if let Some(problem) = &self.prepared.script.problem {
            self.look(&self.prepared.overrides(), |resolver| resolver.problem_statement(problem.expr.span).ok());
        }
    }

    pub fn look_at_claims(&self) -> Option<()> {
        let (script, overrides, see) = (&self.prepared.script, self.prepared.overrides(), |node: &Node| self.see(node));
        for claim in &script.claims {
            let checked = Resolver::new(script, &self.instance, &overrides).observed_by(&see).claim(claim).ok()?;
            self.job.messages.warn_of(script, &checked.warnings);
            self.add_budget(&checked);
        }
        Some(())
    }

    pub fn look_at_expressions(&self) -> Option<()> {
        let (script, see) = (&self.prepared.script, |node: &Node| self.see(node));
        let overrides = Overrides { ranges_vary: true, ..Overrides::default() };
        for placed in &script.wanted {
            let wanted = Resolver::new(script, &self.instance, &overrides).observed_by(&see).wanted(placed).ok()?;
            self.job.messages.warn_of(script, &wanted.warnings);
        }
        Some(())
    }
}
