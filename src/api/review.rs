//! A look at a request before any work is done: what in it is legal but seldom meant, and what the work will read.

use std::sync::Mutex;

use itertools::Itertools;

use super::prepared::Prepared;
use super::rates::Assurance;
use super::reads::{self, Read, Reads};
use super::subject::{StepKind, Subject};
use super::{Notice, Request, paper, sweep};
use crate::error::Result;
use crate::language::resolve::{Overrides, Resolver};
use crate::language::syntax::Span;
use crate::language::tree::{Checked, Node};
use crate::language::uses::Uses;
use crate::model::{Instance, Order};
use crate::papers::wright_lee::catalogue::Route;
use crate::papers::wright_lee::report::{self, Precision};
use crate::papers::wright_lee::{InThePaper, Paper};
use crate::settings::Settings;
use crate::sync::lock;

pub struct Review {
    pub notices: Vec<Notice>,
    /// It may have too much, but never too little. `None` where that cannot be told.
    pub reads: Option<Reads>,
}

/// An error is one that the work would have met too.
pub fn review(request: &Request, settings: &Settings) -> Result<Review> {
    let Some(prepared) = prepare(request, settings)? else {
        return Ok(Review { notices: Vec::new(), reads: Some(Reads::new()) });
    };
    let mut notices = lone_points(prepared.subject, &prepared.points.iter().map(|point| point.n).dedup().collect_vec());
    // The names in a text are the same at every point, and most texts that have a meaning have one at the largest.
    let largest = prepared.points.iter().max_by_key(|point| point.n);
    let Some(Ok(instance)) = largest.map(|point| prepared.instance(point)) else {
        return Ok(Review { notices, reads: None });
    };
    let reviewer = Reviewer { prepared: &prepared, instance, settings, seen: Mutex::default() };
    let reads = reviewer.reads(request, &mut notices);
    Ok(Review { notices, reads })
}

fn prepare<'a>(request: &'a Request, settings: &'a Settings) -> Result<Option<Prepared<'a>>> {
    let (subject, start) = match request {
        Request::Check(request) => return request.prepare(settings).map(Some),
        Request::Search(request) => {
            return Ok(Some(Prepared { ranges_vary: true, ..request.check.prepare(settings)? }));
        }
        Request::Eval(request) => return request.prepare(settings).map(Some),
        Request::Paper(request) => (&request.subject, &request.start),
        Request::Expect(request) => (&request.subject, &request.start),
        Request::Simulate(request) => (&request.subject, &request.start),
        Request::Rates(request) => (&request.subject, &None),
        Request::Report(request) => (&request.subject, &None),
        Request::List | Request::Explain(_) => return Ok(None),
    };
    subject.prepare(None, start.as_ref().map(Vec::len), settings).map(Some)
}

fn lone_points(subject: &Subject, sizes: &[usize]) -> Vec<Notice> {
    let set = subject.set.iter().map(|(name, text)| (name.as_str(), text));
    let options = set.chain(subject.omega.iter().map(|text| ("omega", text)));
    options.flat_map(|(name, text)| sweep::lone_points(name, text, sizes)).collect()
}

struct Reviewer<'a> {
    prepared: &'a Prepared<'a>,
    instance: Instance,
    settings: &'a Settings,
    /// What the expressions read that have been looked at.
    seen: Mutex<Reads>,
}

impl Reviewer<'_> {
    fn reads(&self, request: &Request, notices: &mut Vec<Notice>) -> Option<Reads> {
        let runs_own_steps = !matches!(request, Request::Check(_) | Request::Search(_) | Request::Eval(_));
        self.look_at_setting(runs_own_steps, notices);
        let of_orders = |orders: &[Order]| reads::of_orders(orders, &self.instance);
        let mut reads = Reads::new();
        match request {
            Request::Check(_) => self.look_at_claims(notices)?,
            Request::Search(request) => {
                self.look_at_claims(notices)?;
                reads.insert(Read::Chance);
                // To set one parameter changes the draws of the others.
                if request.draws_problems(self.prepared) {
                    reads.extend(reads::of_family(&self.instance).chain([Read::DrawnProblems]));
                }
            }
            Request::Eval(_) => self.look_at_expressions(notices)?,
            Request::Paper(request) => reads = self.of_paper(request)?,
            Request::Expect(request) => reads = of_orders(&[request.order]),
            Request::Rates(request) => {
                reads = of_orders(&request.orders);
                reads.extend(matches!(request.assurance, Assurance::Proved).then_some(Read::Digits));
                reads.extend(matches!(request.assurance, Assurance::Sampled(_)).then_some(Read::Chance));
                // The paper's bound on RPCD has a hypothesis that is decided as claims are.
                let has_bound = request.orders.contains(&Order::Rpcd) && !request.factors_only;
                let is_of_paper = self.instance.iteration.is_plain() && self.instance.problem.in_paper_form().is_some();
                reads.extend((has_bound && is_of_paper).then_some(Read::Budget));
            }
            Request::Simulate(request) => {
                reads = of_orders(&request.orders);
                let is_fixed = request.orders.iter().all(|order| matches!(order, Order::Ccd | Order::Symmetric));
                reads.extend((request.start.is_none() || !is_fixed).then_some(Read::Chance));
            }
            Request::Report(request) => reads = self.of_report(request),
            Request::List | Request::Explain(_) => {}
        }
        reads.append(&mut lock(&self.seen));
        Some(reads)
    }

    fn see(&self, node: &Node) {
        let mut seen = lock(&self.seen);
        seen.extend(reads::of_node(node, &self.instance));
        let (script, StepKind::Written(text)) = (&self.prepared.script, &self.prepared.subject.steps) else { return };
        let declared = script.params.iter().filter(|param| seen.contains(&Read::Parameter(param.name.clone())));
        if declared.map(|param| param.span).chain([node.span]).any(|span| script.name_at(span) == Some(&text.name)) {
            seen.insert(Read::StepText);
        }
    }

    fn see_budget(&self, checked: &Checked) {
        lock(&self.seen).extend((checked.uses().any(Uses::RHO) && checked.budget.is_none()).then_some(Read::Budget));
    }

    /// The `problem`, which always counts since it may set n, and the written steps. Both were bound without a fault.
    fn look_at_setting(&self, runs_own_steps: bool, notices: &mut Vec<Notice>) {
        let (script, overrides, see) = (&self.prepared.script, self.prepared.overrides(), |node: &Node| self.see(node));
        let resolver = || Resolver::new(script, &self.instance, &overrides);
        if let Some(problem) = &script.problem {
            let mut resolver = resolver().observed_by(&see);
            let _ = resolver.problem_statement(problem.expr.span);
            Notice::add_warnings(script, resolver.warnings(), notices);
        }
        if let Some(name) = reads::own_name(&self.instance).filter(|_| runs_own_steps) {
            let mut resolver = resolver().observed_by(&see);
            let _ = resolver.written(name, Span::default());
            Notice::add_warnings(script, resolver.warnings(), notices);
        }
    }

    fn look_at_claims(&self, notices: &mut Vec<Notice>) -> Option<()> {
        let (script, overrides, see) = (&self.prepared.script, self.prepared.overrides(), |node: &Node| self.see(node));
        for claim in &script.claims {
            let checked = Resolver::new(script, &self.instance, &overrides).observed_by(&see).claim(claim).ok()?;
            Notice::add_warnings(script, &checked.warnings, notices);
            self.see_budget(&checked);
        }
        Some(())
    }

    fn look_at_expressions(&self, notices: &mut Vec<Notice>) -> Option<()> {
        let (script, see) = (&self.prepared.script, |node: &Node| self.see(node));
        let overrides = Overrides { ranges_vary: true, ..Overrides::default() };
        for placed in &script.wanted {
            let wanted = Resolver::new(script, &self.instance, &overrides).observed_by(&see).wanted(placed).ok()?;
            Notice::add_warnings(script, &wanted.warnings, notices);
        }
        Some(())
    }

    /// The problem and the steps always count, since they decide which of the paper's claims apply.
    fn of_paper(&self, request: &paper::Request) -> Option<Reads> {
        let mut reads = reads::of_orders(&[], &self.instance);
        let paper = Paper::new(&self.instance, self.settings).ok()?;
        let (instance, overrides) = (&paper.session.instance, paper.overrides());
        let see = |node: &Node| lock(&self.seen).extend(reads::of_node(node, instance));
        for entry in request.entries().ok()? {
            match Resolver::new(entry.script, instance, &overrides).observed_by(&see).claim(entry.claim) {
                Ok(checked) => self.see_budget(&checked),
                // It does not apply here, but an erratum is run again where it does.
                Err(_) if entry.claim.exposed_at.is_empty() => continue,
                Err(_) => return None,
            }
            if entry.needs_rho_bar() {
                reads.extend([Read::RhoBar, Read::Engine, Read::Budget]);
            }
            if entry.route() != Route::Plain {
                reads.insert(Read::Engine);
            }
        }
        if request.quadruplets {
            reads.extend([Read::RhoBar, Read::Engine, Read::Budget, Read::Epochs]);
        }
        Some(reads)
    }

    /// Its curves have the three main orders, and for the paper's steps it checks the paper's claims.
    fn of_report(&self, request: &report::Request) -> Reads {
        let mut reads = reads::of_orders(&Order::MAIN, &self.instance);
        let has_claims = self.instance.iteration.is_plain();
        reads.insert(Read::Chance);
        reads.extend(has_claims.then_some(Read::Budget));
        reads.extend((has_claims || request.precision != Precision::Floats).then_some(Read::Digits));
        reads
    }
}
