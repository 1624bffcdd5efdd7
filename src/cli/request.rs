//! From a command line to a request.

use std::path::Path;

use itertools::Itertools;

use super::args::{self, Command, Epochs};
use super::input::Inputs;
use super::options::Common;
use super::replay;
use super::subject::{list, subject};
use super::usage::Usage;
use crate::api::{Request, check, eval, expect, paper, rates, search, simulate};
use crate::error::Result;
use crate::language::syntax::Text;
use crate::model::Order;
use crate::papers::wright_lee::catalogue::Group;
use crate::papers::wright_lee::report::{self, Precision};
use crate::rate::Sampling;
use crate::read::Wanted;
use crate::settings::Settings;

impl Command {
    pub fn claims(&self) -> Option<&args::Claims> {
        match self {
            Self::Lemmas(claims) | Self::Identities(claims) => Some(claims),
            Self::Recurrence(args) | Self::All(args) => Some(&args.claims),
            Self::FirstIteration(args) => Some(&args.claims),
            Self::Check(args) => Some(&args.claims),
            _ => None,
        }
    }

    pub fn common(&self) -> Option<&Common> {
        match self {
            Self::Eval(args) => Some(&args.common),
            Self::Expect(args) => Some(&args.common),
            Self::Rates(args) => Some(&args.common),
            Self::Simulate(args) => Some(&args.common),
            Self::Report(args) => Some(&args.common),
            _ => self.claims().map(|claims| &claims.common),
        }
    }

    pub fn certificate(&self) -> Option<&Path> {
        match self {
            Self::Eval(args) => args.certificate.as_deref(),
            Self::Rates(args) => args.certificate.as_deref(),
            Self::Theorems(args) => args.certificate.as_deref(),
            _ => self.claims()?.certificate.as_deref(),
        }
    }

    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        if let Some(common) = self.common() {
            (settings.method, settings.time_limit) = (common.method, common.time_limit);
            settings.rho = common.rho.clone().unwrap_or(settings.rho);
            settings.digits = common.digits.unwrap_or(settings.digits);
        }
        if let Self::Recurrence(args) | Self::All(args) = self {
            settings.rho_bar = args.rho_bar.clone();
        }
        let epochs = match self {
            Self::Eval(args) => args.epochs.map(Epochs::UpTo),
            Self::Theorems(_) => Some(Epochs::All),
            _ => self.claims().and_then(|claims| claims.epochs),
        };
        settings.every_epoch = epochs == Some(Epochs::All);
        settings.epochs = epochs.and_then(Epochs::count).unwrap_or(settings.epochs);
        settings
    }

    /// `None` for a command that only the command line has.
    pub fn request(&self, inputs: &mut Inputs) -> Result<Option<Request>> {
        Ok(Some(match self {
            Self::Lemmas(args) => Request::Paper(of_paper(&[Group::Lemmas], args, inputs)?),
            Self::Identities(args) => Request::Paper(of_paper(&[Group::Identities], args, inputs)?),
            Self::Recurrence(args) => Request::Paper(paper::Request {
                quadruplets: args.quadruplets,
                ..of_paper(&[Group::Recurrence], &args.claims, inputs)?
            }),
            Self::All(args) => Request::Paper(paper::Request {
                quadruplets: args.quadruplets,
                ..of_paper(&Group::ALL, &args.claims, inputs)?
            }),
            Self::FirstIteration(args) => Request::Paper(paper::Request {
                start: list("--x0", args.x0.as_ref())?,
                ..of_paper(&[Group::FirstIteration], &args.claims, inputs)?
            }),
            Self::Theorems(args) => {
                Request::Paper(paper::Request::theorems(args.only.clone(), args.certificate.is_some()))
            }
            Self::List => Request::List,
            Self::Explain { id } => Request::Explain(id.clone()),
            Self::Check(args) => of_check(args, inputs)?,
            Self::Eval(args) => Request::Eval(eval::Request {
                definitions: inputs.statements(args.file.as_deref(), &args.expression)?,
                expressions: Text { name: "the expression".into(), content: args.wanted.trim_start().into() },
                subject: subject(&args.common, inputs)?,
            }),
            Self::Expect(args) => Request::Expect(of_expect(args, inputs)?),
            Self::Rates(args) => Request::Rates(rates::Request {
                subject: subject(&args.common, inputs)?,
                orders: orders(&args.order, &Order::USUAL),
                assurance: match args.samples {
                    Some(count) => {
                        rates::Assurance::Sampled(Sampling { count: count as usize, seed: args.seed.unwrap_or(0) })
                    }
                    None => rates::Assurance::proved_if(!args.common.float),
                },
                factors_only: args.factors_only,
            }),
            Self::Simulate(args) => Request::Simulate(simulate::Request {
                start: list("--x0", args.x0.as_ref())?,
                subject: subject(&args.common, inputs)?,
                orders: orders(&args.order, &Order::MAIN),
                epochs: args.epochs,
                runs: args.runs,
                seed: args.seed,
            }),
            Self::Report(args) => Request::Report(of_report(args, inputs)?),
            Self::Completions { .. } | Self::Merge { .. } => return Ok(None),
        }))
    }
}

fn orders(asked: &[Order], default: &[Order]) -> Vec<Order> {
    if asked.is_empty() { default.into() } else { asked.iter().copied().unique().collect() }
}

fn of_paper(groups: &[Group], args: &args::Claims, inputs: &mut Inputs) -> Result<paper::Request> {
    Ok(paper::Request {
        subject: subject(&args.common, inputs)?,
        groups: groups.into(),
        only: args.only.clone(),
        evidence: args.certificate.is_some(),
        quadruplets: false,
        start: None,
    })
}

fn of_check(args: &args::Check, inputs: &mut Inputs) -> Result<Request> {
    let check = check::Request {
        claims: inputs.statements(args.file.as_deref(), &args.expression)?.ok_or(Usage::NoClaims)?,
        subject: subject(&args.claims.common, inputs)?,
        only: args.claims.only.clone(),
        evidence: args.claims.certificate.is_some(),
    };
    let Some(trials) = args.trials else { return Ok(Request::Check(check)) };
    Ok(Request::Search(search::Request {
        check,
        trials,
        climbs: args.climb,
        seed: args.seed.unwrap_or(0),
        source: args.family.unwrap_or_default(),
    }))
}

fn of_expect(args: &args::Expect, inputs: &mut Inputs) -> Result<expect::Request> {
    let (start, subject) = (list("--x0", args.x0.as_ref())?, subject(&args.common, inputs)?);
    let of = match args.of.to_str() {
        Some("A") => expect::Of::Objective,
        Some("I") => expect::Of::Identity,
        _ => expect::Of::Symmetric(
            inputs.matrix(&args.of, Wanted::Symmetric).map_err(|error| error.at("--of"))?.1.as_ref().clone(),
        ),
    };
    Ok(expect::Request { subject, order: args.order, epochs: args.epochs, of, start, in_floats: args.common.float })
}

fn of_report(args: &args::Report, inputs: &mut Inputs) -> Result<report::Request> {
    let precision = match (args.certify, args.common.float) {
        (true, _) => Precision::Proved,
        (_, true) => Precision::Floats,
        _ => Precision::BySize,
    };
    let subject = subject(&args.common, inputs)?;
    let (instance, point) =
        subject.instance(None, &Settings { time_limit: args.common.time_limit, ..Settings::default() })?;
    let command = replay::report(args, &instance);
    Ok(report::Request {
        subject,
        instance,
        point,
        orders: orders(&args.order, &Order::USUAL),
        seed: args.seed,
        precision,
        command,
    })
}
