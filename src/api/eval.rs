//! The values of expressions, at each instance.

use super::prepared::Prepared;
use super::subject::Subject;
use super::{BadRequest, Notice, Point};
use crate::error::{Error, Result};
use crate::language::resolve::{Overrides, Resolver};
use crate::language::syntax::{Placed, Script, Text};
use crate::language::uses::Uses;
use crate::model::Instance;
use crate::prove::Trouble;
use crate::prove::all_n::closed_form::{SAMPLE_N, derive};
use crate::prove::reason::Reason;
use crate::prove::session::Session;
use crate::prove::values::{Evaluation, evaluate};
use crate::rate::Rate;
use crate::settings::Settings;

pub struct Request {
    pub subject: Subject,
    /// Statements that the expression may use. Their claims are not checked.
    pub definitions: Option<Text>,
    /// One or more, and perhaps definitions before them.
    pub expressions: Text,
}

/// Those at one instance.
pub struct Values {
    pub instance: Instance,
    pub point: Point,
    /// Each with its text.
    pub found: Vec<(String, Evaluation)>,
    pub is_about_instance: bool,
    pub is_for_every_n: bool,
    pub rates: Vec<Rate>,
}

impl Request {
    pub fn prepare<'a>(&'a self, settings: &'a Settings) -> Result<Prepared<'a>> {
        let read = |script: Script| script.with_expressions(&self.expressions);
        self.subject.prepare_with(self.definitions.as_ref(), &read, None, settings)
    }

    pub fn run(&self, settings: &Settings, notices: &mut Vec<Notice>) -> Result<Vec<Values>> {
        let prepared = self.prepare(settings)?;
        if prepared.script.wanted.is_empty() {
            return Err(BadRequest::NoExpression.into());
        }
        if self.subject.coverage.region {
            return Err(BadRequest::NotWithTheorems("a value").into());
        }
        if self.subject.coverage.every_n {
            return self
                .subject
                .taken(0..prepared.points.len())
                .map(|point| closed_forms(&prepared, point, settings, notices))
                .collect();
        }
        let mut all = Vec::new();
        for (point, instance) in self.subject.taken(prepared.instances()?) {
            let (script, session) = (&prepared.script, Session::new(&instance, settings)?);
            let point = Point { n: instance.n(), ..point };
            let mut values = Values {
                instance,
                point,
                found: Vec::new(),
                is_about_instance: false,
                is_for_every_n: false,
                rates: Vec::new(),
            };
            for placed in &script.wanted {
                settings.progress.stage(&format!("{} at n = {}", script.text(placed.expr.span), values.point.n));
                let found = match one(script, placed, &session, &mut values.is_about_instance, notices) {
                    Err(Trouble::Undefined(diagnostic)) => Evaluation::Undecided(Reason::Undefined(diagnostic)),
                    other => other?,
                };
                values.found.push((script.text(placed.expr.span), found));
            }
            all.push(Values { rates: session.rates_found(), ..values });
        }
        if self.subject.shard.is_none() {
            require_defined_somewhere(&all)?;
        }
        Ok(all)
    }
}

fn one(
    script: &Script,
    placed: &Placed,
    session: &Session,
    is_about_instance: &mut bool,
    notices: &mut Vec<Notice>,
) -> Result<Evaluation, Trouble> {
    let wanted = Resolver::new(script, &session.instance, &Overrides::default())
        .wanted(placed)
        .map_err(|fault| Trouble::of(script, fault))?;
    Notice::add_warnings(script, &wanted.warnings, notices);
    *is_about_instance |= wanted.node.uses.depends_on_instance() && wanted.remainder.is_none();
    if wanted.node.uses.any(Uses::ENGINE) {
        session.require_named_method().map_err(Error::from)?;
    }
    evaluate(script, &wanted, session)
}

/// Those for every n, at the kth point.
fn closed_forms(prepared: &Prepared, point: usize, settings: &Settings, notices: &mut Vec<Notice>) -> Result<Values> {
    let (script, from) = (&prepared.script, prepared.points[point].n);
    let (instance, mut found) = (prepared.moved(point, from.max(SAMPLE_N), &[])?, Vec::new());
    let overrides = Overrides { ranges_vary: true, ..Overrides::default() };
    for placed in &script.wanted {
        let wanted =
            Resolver::new(script, &instance, &overrides).wanted(placed).map_err(|fault| script.error(fault))?;
        Notice::add_warnings(script, &wanted.warnings, notices);
        found.push((script.text(placed.expr.span), derive(script, &wanted, &instance, settings, from)?));
    }
    Ok(Values {
        instance,
        point: prepared.points[point].clone(),
        found,
        is_about_instance: false,
        is_for_every_n: true,
        rates: Vec::new(),
    })
}

/// An expression that is undefined at every instance is a mistake in the text.
fn require_defined_somewhere(all: &[Values]) -> Result<()> {
    for place in 0..all[0].found.len() {
        let undefined = |values: &Values| match &values.found[place].1 {
            Evaluation::Undecided(Reason::Undefined(diagnostic)) => Some(diagnostic.clone()),
            _ => None,
        };
        if let Some(diagnostic) = undefined(&all[0]).filter(|_| all.iter().all(|values| undefined(values).is_some())) {
            return Err((*diagnostic).into());
        }
    }
    Ok(())
}
