//! The values of expressions, at each instance.

use super::prepared::Prepared;
use super::{BadRequest, Job, SweepPoint};
use crate::error::{Error, Result};
use crate::language::resolve::{Overrides, Resolver};
use crate::language::syntax::{Placed, Script};
use crate::language::uses::Uses;
use crate::model::Instance;
use crate::prove::Trouble;
use crate::prove::all_n::closed_form::{SAMPLE_N, derive};
use crate::prove::reason::Reason;
use crate::prove::session::Session;
use crate::prove::values::{Evaluation, evaluate};
use crate::rate::Rate;

/// Those at one instance.
pub struct Values {
    pub instance: Instance,
    pub point: SweepPoint,
    /// Each with its text.
    pub found: Vec<(String, Evaluation)>,
    pub is_about_instance: bool,
    pub is_for_every_n: bool,
    pub rates: Vec<Rate>,
}

pub fn run(job: &Job) -> Result<Vec<Values>> {
    let prepared = job.prepare()?;
    if prepared.script.wanted.is_empty() {
        return Err(BadRequest::NoExpression.into());
    }
    if job.settings.every_epoch {
        return Err(BadRequest::EndlessEpochs.into());
    }
    if job.coverage().region {
        return Err(BadRequest::NotWithTheorems("a value").into());
    }
    if job.coverage().every_n {
        return job.taken(0..prepared.points.len()).map(|point| closed_forms(&prepared, point)).collect();
    }
    let mut all = Vec::new();
    for (point, instance) in job.taken(prepared.instances()?) {
        let settings = &job.settings_at(&point);
        let (script, session) = (&prepared.script, Session::new(&instance, settings)?);
        let point = SweepPoint { n: instance.n(), ..point };
        let mut values = Values {
            instance,
            point,
            found: Vec::new(),
            is_about_instance: false,
            is_for_every_n: false,
            rates: Vec::new(),
        };
        for placed in &script.wanted {
            let subject = format!("{} at n = {}", script.text(placed.expr.span), values.point.n);
            settings.progress.stage(&subject);
            let found = match one(script, placed, &session, &mut values.is_about_instance, job) {
                Err(Trouble::Undefined(diagnostic)) => Evaluation::Undecided(Reason::Undefined(diagnostic)),
                other => other?,
            };
            if let Evaluation::Numbers(only) = &found
                && only.len() == 1
            {
                settings.progress.found(&format_args!("{subject}: {}", only[0].text(12)));
            }
            values.found.push((script.text(placed.expr.span), found));
        }
        all.push(Values { rates: session.rates_found(), ..values });
    }
    if job.request.shard.is_none() {
        require_defined_somewhere(&all)?;
    }
    Ok(all)
}

fn one(
    script: &Script,
    placed: &Placed,
    session: &Session,
    is_about_instance: &mut bool,
    job: &Job,
) -> Result<Evaluation, Trouble> {
    let wanted = Resolver::new(script, &session.instance, &Overrides::default())
        .wanted(placed)
        .map_err(|fault| Trouble::of(script, fault))?;
    job.messages.warn_of(script, &wanted.warnings);
    *is_about_instance |= wanted.node.uses.depends_on_instance() && wanted.remainder.is_none();
    if wanted.node.uses.any(Uses::ENGINE) {
        session.require_named_method().map_err(Error::from)?;
    }
    evaluate(script, &wanted, session)
}

/// Those for every n, at the kth point.
fn closed_forms(prepared: &Prepared, point: usize) -> Result<Values> {
    let (script, from) = (&prepared.script, prepared.points[point].n);
    let (instance, mut found) = (prepared.moved(point, from.max(SAMPLE_N), &[])?, Vec::new());
    let overrides = Overrides { ranges_vary: true, ..Overrides::default() };
    for placed in &script.wanted {
        let wanted =
            Resolver::new(script, &instance, &overrides).wanted(placed).map_err(|fault| script.error(fault))?;
        prepared.job.messages.warn_of(script, &wanted.warnings);
        found.push((script.text(placed.expr.span), derive(script, &wanted, &instance, &prepared.job.settings, from)?));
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
