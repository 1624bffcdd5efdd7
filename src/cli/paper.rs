//! `verify lemmas`, `identities`, `recurrence`, `first-iteration` and `all`.

use super::args::{Claims, FirstIteration, Recurrence};
use super::input::parse_list;
use super::{Answer, Context, certificate_destination};
use crate::arith::Rational;
use crate::error::{Result, bail};
use crate::limits;
use crate::output::certificate::Certificate;
use crate::output::files::Destination;
use crate::papers::wright_lee::Paper;
use crate::papers::wright_lee::catalogue::{Group, select};
use crate::papers::wright_lee::run::Run;
use crate::prove::instance::Options;
use crate::settings::Settings;

/// What some of these commands ask for beyond verdicts.
#[derive(Default)]
struct Extras {
    rho_bar: Option<Rational>,
    quadruplets: bool,
    start: Option<Vec<Rational>>,
}

impl Context<'_> {
    pub(super) fn lemmas(&mut self, args: &Claims) -> Result<Answer> {
        self.paper_claims(&[Group::Lemmas], args, Extras::default())
    }

    pub(super) fn identities(&mut self, args: &Claims) -> Result<Answer> {
        self.paper_claims(&[Group::Identities], args, Extras::default())
    }

    pub(super) fn recurrence(&mut self, args: &Recurrence, everything: bool) -> Result<Answer> {
        let extras = Extras { rho_bar: args.rho_bar.clone(), quadruplets: args.quadruplets, start: None };
        self.paper_claims(if everything { &Group::ALL } else { &[Group::Recurrence] }, &args.claims, extras)
    }

    pub(super) fn first_iteration(&mut self, args: &FirstIteration) -> Result<Answer> {
        let start = args.x0.as_deref().map(|x0| parse_list("--x0", x0)).transpose()?;
        self.paper_claims(&[Group::FirstIteration], &args.claims, Extras { start, ..Extras::default() })
    }

    fn paper_claims(&mut self, groups: &[Group], args: &Claims, extras: Extras) -> Result<Answer> {
        let entries = select(groups.iter().flat_map(|group| group.entries()), &args.only)?;
        let settings = Settings { rho_bar: extras.rho_bar, ..self.claim_settings(args)? };
        if extras.quadruplets && settings.epochs > limits::QUADRUPLET_EPOCHS {
            bail!("--quadruplets has a limit of {} --epochs", limits::QUADRUPLET_EPOCHS);
        }
        let problems = self.problems(&args.common.problem, extras.start.as_deref())?;
        let destination =
            certificate_destination(args.certificate.as_deref(), [args.common.problem.matrix.as_deref(), None])?;
        for problem in &problems {
            Paper::new(problem, &settings)?.admit(&entries)?;
        }
        let mut run = Run { is_paper: true, ..Run::default() };
        for problem in &problems {
            let mut paper = Paper::new(problem, &settings)?;
            if problem.parameters().is_none() && paper.session.problem.parameters().is_some() {
                self.say("note: B_u is checked in its form (1.13), by the scaling (2.2)");
            }
            paper.session.cross_check = true;
            let first_step = extras.start.as_ref().map(|start| paper.first_step(start)).transpose()?;
            let mut section =
                paper.section(&entries, &Options { evidence: destination.is_some(), ..Options::default() })?;
            if extras.quadruplets {
                paper.measure_rho_bar(&section.outcomes)?;
                section.quadruplets = paper.quadruplets()?;
                if section.quadruplets.is_empty() {
                    self.warn("there are no quadruplets to show: they need (1.14) and a ρ̄");
                }
            }
            section.first_step = first_step;
            run.sections.push(section);
        }
        run.expose_paper_errata(&entries, &settings)?;
        self.finish_claims(&run, args, destination)
    }

    pub(super) fn claim_settings(&mut self, args: &Claims) -> Result<Settings> {
        if args.common.float {
            self.say("note: verdicts are always decided exactly; here --float only writes JSON's rationals as numbers");
        }
        let settings = self.settings(&args.common)?;
        let settings = Settings { epochs: args.epochs.unwrap_or(settings.epochs), ..settings };
        settings.validate()?;
        Ok(settings)
    }

    pub(super) fn finish_claims(
        &mut self,
        run: &Run,
        args: &Claims,
        destination: Option<Destination>,
    ) -> Result<Answer> {
        if let Some(destination) = destination {
            let mut certificate = Certificate::default();
            run.sections
                .iter()
                .for_each(|section| certificate.add(&section.problem, &section.rates, &section.outcomes));
            self.save_certificate(&certificate, &destination)?;
        }
        Ok(self.answer(run, args.common.float, run.exit_code()))
    }
}
