//! Wright and Lee's paper: its claims, and Rust for what the language cannot say.

mod catalogue;
pub(crate) mod commands;
mod epochs;
mod every_v;
mod explain;
pub(crate) mod family;
mod findings;
mod first_step;
mod listing;
mod note;
mod options;
mod printed;
mod recurrence;
mod report;
mod space;
#[cfg(test)]
mod tests;
mod theory;
mod two_epochs;
mod verdicts;
mod wide;

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use catalogue::{Entry, Group, Route};
pub(crate) use family::InThePaper;
use note::Note;

use crate::api;
use crate::arith::{Enclosure, Rational};
use crate::engine::memory;
use crate::error::Result;
use crate::language::mistake::{LocatedMistake, Mistake};
use crate::language::resolve::{Overrides, Resolver};
use crate::language::syntax::{Claim, Script, Text};
use crate::language::tree::{Checked, Op};
use crate::language::uses::Uses;
use crate::limits::DENSE_N;
use crate::model::parameter::{End, Formula, Interval};
use crate::model::{Domain, Given, Instance, Parameter, Problem};
use crate::prove::chain::{Chain, Decider, Known};
use crate::prove::eval::{Case, Evaluator, Point};
use crate::prove::instance::{self, Ends, Options};
use crate::prove::outcome::{Constant, Outcome, Verdict};
use crate::prove::reason::Reason;
use crate::prove::session::Session;
use crate::prove::workbench::Workbench;
use crate::prove::{Trouble, refusal};
use crate::settings::{Method, Settings};
use crate::sync::two_at_a_time;

pub(crate) const RHO_BAR: &str = "rhobar";
/// The size at which a claim is run that holds an engine against the definition, where its own n is out of reach.
const SMALL_N: usize = 5;
/// Two claims are decided at once at these sizes, where there is this much memory.
const OVERLAPPING_N: RangeInclusive<usize> = 8..=150;
const OVERLAPPING_BYTES: f64 = 4e9;

/// Checks the paper's own claims for a problem, and returns one outcome for each.
///
/// An id such as `lemma-3.3` picks everything under it, and an empty list picks the whole catalogue.
///
/// # Errors
///
/// An id is unknown, or the settings name an engine that cannot do the work.
pub fn check_paper(ids: &[&str], problem: &Problem, settings: &Settings) -> Result<Vec<api::outcome::Outcome>> {
    let entries = catalogue::of_groups(&Group::ALL, ids)?;
    let outcomes = Paper::new(&Instance::of(problem), settings)?.check_all(&entries, &Options::default())?;
    Ok(outcomes.into_iter().map(api::outcome::Outcome::of).collect())
}

fn with_rho_bar(rho_bar: Rational) -> Overrides {
    Overrides { numbers: vec![(RHO_BAR, Enclosure::point(rho_bar))], ..Overrides::default() }
}

/// The paper at one problem.
pub(crate) struct Paper {
    pub session: Session,
    /// ρ̄, or why it could not be measured.
    rho_bar: OnceLock<Result<Rational, Note>>,
    known: Known,
}

impl Paper {
    /// B_u is checked in its form (1.13), where it has one.
    pub fn new(instance: &Instance, settings: &Settings) -> Result<Self> {
        Self::as_given(&Self::in_its_form(instance), settings)
    }

    /// The parameters of that form follow B_u's δ, and so a region has to vary them where it has to vary δ.
    pub fn in_its_form(instance: &Instance) -> Instance {
        let is_scaled = instance.problem.u().is_some() && instance.iteration.is_plain();
        let Some(problem) = instance.problem.in_paper_form().filter(|_| is_scaled) else { return instance.clone() };
        let mut in_form = Instance::of(&problem);
        for parameter in in_form.parameters.iter_mut().filter(|parameter| parameter.given == Given::Set) {
            parameter.given = instance.parameters[0].given;
        }
        in_form
    }

    pub fn as_given(instance: &Instance, settings: &Settings) -> Result<Self> {
        Ok(Self { session: Session::new(instance, settings)?, rho_bar: OnceLock::new(), known: Known::default() })
    }

    /// Refuses an engine that the user names and that these claims could not use.
    pub fn admit(&self, entries: &[Entry]) -> Result<()> {
        let uses_engine = |entry: &Entry| {
            entry.needs_rho_bar()
                || self.resolve(*entry, &self.overrides()).is_ok_and(|checked| checked.uses().any(Uses::ENGINE))
        };
        if self.session.settings.method != Method::Auto && entries.iter().any(uses_engine) {
            self.session.require_named_method()?;
        }
        Ok(())
    }

    pub fn check_all(&self, entries: &[Entry], options: &Options) -> Result<Vec<Outcome>> {
        self.admit(entries)?;
        let progress = &self.session.settings.progress;
        let one = |entry: &Entry| {
            progress.stage(&format!("{} at n = {}", entry.claim.id, self.n()));
            let decider = InGroup { paper: self, group: entry.group };
            let outcome =
                Chain { decider: &decider, script: entry.script, options, known: &self.known }.judge(entry.claim)?;
            progress.found(&outcome.headline());
            Ok(outcome)
        };
        // A certificate has the factors that were found before its claim, and so needs the claims in order.
        let may_overlap = OVERLAPPING_N.contains(&self.n()) && memory::fits(OVERLAPPING_BYTES) && !options.evidence;
        let mut outcomes = Vec::<Outcome>::new();
        for run in entries.chunk_by(|entry, next| entry.needs_rho_bar() || !next.needs_rho_bar()) {
            if run[0].needs_rho_bar() {
                self.measure_rho_bar(&outcomes)?;
            }
            let found: Result<Vec<Outcome>> =
                if may_overlap { two_at_a_time(run, one).into_iter().collect() } else { run.iter().map(one).collect() };
            outcomes.extend(found?);
        }
        Ok(outcomes)
    }

    /// One claim as it stands, without the rules for every epoch and for premises.
    pub fn check_directly(&self, entry: Entry, options: &Options) -> Result<Outcome> {
        self.admit(&[entry])?;
        if entry.needs_rho_bar() {
            self.measure_rho_bar(&[])?;
        }
        self.check(entry, options)
    }

    fn n(&self) -> usize {
        self.session.instance.n()
    }

    fn check(&self, entry: Entry, options: &Options) -> Result<Outcome> {
        let open = Outcome::open(entry.script, entry.claim, &self.session.instance);
        if !self.session.instance.iteration.is_plain() {
            return Ok(open.because(Verdict::NotApplicable, Note::NeedsExactLineSearch.about_the_setting()));
        }
        let checked = match self.resolved(entry, &self.overrides()) {
            Err(fault) if lacks_family(&fault) => {
                return Ok(open.because(Verdict::NotApplicable, Note::NeedsFamily.about_the_setting()));
            }
            resolved => resolved.map_err(|fault| entry.script.error(fault))?,
        };
        // B_u has a δ, but the claims that name it are about (1.13).
        if self.session.problem().u().is_some() && checked.names_a_parameter() {
            return Ok(open.because(Verdict::NotApplicable, Note::NeedsFamily.about_the_setting()));
        }
        if let (true, Some(Err(note))) = (entry.needs_rho_bar(), self.rho_bar.get()) {
            return Ok(open.because(Verdict::Undecided, note.clone().into()));
        }
        let mut outcome = self.by_route(entry, &checked, open, options)?;
        let names_rho_bar = checked.sides().any(|side| side.contains(&|node| matches!(node.op, Op::Given(_))));
        if let (true, Some(Ok(rho_bar))) = (names_rho_bar, self.rho_bar.get()) {
            outcome.covers.hold(RHO_BAR, rho_bar.clone());
        }
        Ok(outcome)
    }

    fn by_route(&self, entry: Entry, checked: &Checked, open: Outcome, options: &Options) -> Result<Outcome> {
        match entry.route() {
            Route::Plain | Route::Premise => {
                Ok(instance::judge(entry.script, entry.claim, checked, &self.session, options)?)
            }
            Route::Definition => {
                let outcome = instance::judge(entry.script, entry.claim, checked, &self.session, options)?;
                let is_out_of_reach = outcome.cause.as_ref().is_some_and(Reason::is_a_limit);
                if is_out_of_reach { self.at_small_n(entry, outcome, options) } else { Ok(outcome) }
            }
            Route::TwoEpochs => two_epochs::check(open, &self.session),
            Route::EveryV => self.check_every_v(entry, checked, options),
            Route::Domination | Route::EveryEpoch => {
                let outcome = self.check_epochs(entry, checked, options)?;
                let is_by_hand = outcome.verdict == Verdict::Fails && self.session.settings.rho_bar.is_some();
                Ok(if is_by_hand { outcome.remarking(Note::RhoBarSetByHand.into()) } else { outcome })
            }
        }
    }

    fn at_small_n(&self, entry: Entry, out_of_reach: Outcome, options: &Options) -> Result<Outcome> {
        if self.n() <= SMALL_N {
            return Ok(out_of_reach);
        }
        let (problem, note) = two_epochs::smaller(self.session.problem(), SMALL_N)?;
        let settings = Settings { method: Method::Auto, ..self.session.settings.clone() };
        let small = Self::as_given(&Instance::of(&problem), &settings)?.check(entry, options)?;
        Ok(if small.verdict == Verdict::Undecided { out_of_reach } else { small.remarking(note.into()) })
    }

    /// ρ̄ as a proof for many instances takes it: any number that is not negative, unless it is set.
    pub fn any_rho_bar(settings: &Settings) -> Parameter {
        let from_zero = Interval { lower: Some(End::constant(Rational::default(), true)), upper: None };
        let value = settings.rho_bar.clone().unwrap_or_default();
        Parameter {
            name: RHO_BAR.into(),
            formula: Formula::constant(&value),
            value: vec![value],
            given: if settings.rho_bar.is_some() { Given::Set } else { Given::Default },
            domain: Domain::Interval(from_zero.into()),
            is_small: false,
            sets_size: false,
        }
    }

    /// A claim's constant as floats have it.
    pub fn estimate(&self, entry: Entry, ends: Ends) -> Result<Option<Constant>> {
        let (checked, options) = (self.resolve(entry, &self.overrides())?, Options { ends, ..Options::default() });
        if entry.route() == Route::EveryV && ends == Ends::Upper {
            return self.estimate_every_v(entry, &checked);
        }
        Ok(instance::estimate(entry.script, entry.claim, &checked, &self.session, &options)?.constant)
    }

    /// Outside (1.14) there is no ρ̄. Zero stands in, and no claim gets past its first hypothesis.
    pub fn overrides(&self) -> Overrides {
        with_rho_bar(self.rho_bar.get().and_then(|measured| measured.clone().ok()).unwrap_or_default())
    }

    fn resolved(&self, entry: Entry, overrides: &Overrides) -> Result<Checked, LocatedMistake> {
        Resolver::new(entry.script, &self.session.instance, overrides).claim(entry.claim)
    }

    fn resolve(&self, entry: Entry, overrides: &Overrides) -> Result<Checked> {
        self.resolved(entry, overrides).map_err(|fault| entry.script.error(fault))
    }

    fn judge_with(&self, entry: Entry, overrides: &Overrides, options: &Options) -> Result<Outcome> {
        Ok(instance::judge(entry.script, entry.claim, &self.resolve(entry, overrides)?, &self.session, options)?)
    }

    /// The values of numbers written with a group's definitions, so that a table shows what the claims say.
    pub fn evaluate(
        &self,
        group: Group,
        expressions: &[String],
        overrides: &Overrides,
        point: Point,
    ) -> Result<Vec<Enclosure>> {
        // As one column, so that they share what they can.
        let columns = expressions.chunks(DENSE_N).map(|chunk| format!("[{}]", chunk.join("; ")));
        let text = Text { name: "the catalogue".into(), content: columns.collect::<Vec<_>>().join("\n") };
        let script = group.script().clone().with_expressions(&text)?;
        let bench = Workbench::exact(&self.session);
        let mut values = Vec::new();
        for column in &script.wanted {
            let wanted = Resolver::new(&script, &self.session.instance, overrides)
                .wanted(column)
                .map_err(|fault| script.error(fault))?;
            let mut evaluator = Evaluator::new(&bench);
            evaluator.point = point.clone();
            for entry in &wanted.node.args {
                let value = evaluator.enclosure(entry, &Case::default());
                values.push(value.map_err(|stop| refusal(&script, stop))?);
            }
        }
        Ok(values)
    }
}

/// The paper at one problem, for the claims of one group and the steps of their proofs.
struct InGroup<'a> {
    paper: &'a Paper,
    group: Group,
}

impl Decider for InGroup<'_> {
    fn settings(&self) -> &Settings {
        &self.paper.session.settings
    }

    fn first_size(&self) -> usize {
        self.paper.n()
    }

    fn stated(&self, script: &Script, claim: &Claim) -> Result<(Instance, Checked), Trouble> {
        let checked = self.paper.resolved(Entry { group: self.group, script, claim }, &self.paper.overrides());
        Ok((self.paper.session.instance.clone(), checked.map_err(|fault| Trouble::of(script, fault))?))
    }

    fn decide(&self, script: &Script, claim: &Claim, options: &Options) -> Result<Outcome> {
        self.paper.check(Entry { group: self.group, script, claim }, options)
    }
}

fn lacks_family(fault: &LocatedMistake) -> bool {
    matches!(&*fault.mistake, Mistake::Unknown { name, .. } if family::NAMES.all.contains(&name.as_str()))
}
