//! Runs a request, and puts its results where the command line says.

use itertools::Itertools;

use super::args::Command;
use super::input::Inputs;
use super::replay;
use super::usage::Usage;
use crate::api::{self, Request, Results};
use crate::error::Result;
use crate::output::certificate::Certificate;
use crate::output::files::Destination;
use crate::output::{Format, Numbers, Render, present};
use crate::report::folder::{Folder, PAGE};
use crate::settings::Settings;

/// The files of a run, which are found writable before the work begins.
pub struct Places {
    certificate: Option<Destination>,
    folder: Option<Folder>,
}

impl Places {
    pub fn open(
        command: &Command,
        request: &Request,
        format: Format,
        settings: &Settings,
        inputs: &mut Inputs,
    ) -> Result<Self> {
        let destination = |path| Destination::new(path).and_then(|found| found.spare(&inputs.files).map(|()| found));
        let certificate =
            command.certificate().map(destination).transpose().map_err(|error| error.at("--certificate"))?;
        let mut folder = None;
        match (command, request) {
            (Command::Report(_), _) if !matches!(format, Format::Text | Format::Json) => {
                return Err(Usage::ReportFormat.into());
            }
            (Command::Report(args), Request::Report(request)) => {
                request.admit(settings)?;
                folder = Some(Folder::open(&args.out, &inputs.files)?);
            }
            (Command::Expect(args), _) if args.x0.is_some() && format == Format::Csv => {
                inputs.warn("CSV holds the matrix alone; text and JSON give the value at --x0")
            }
            _ => {}
        }
        Ok(Self { certificate, folder })
    }
}

pub fn run(
    command: &Command,
    request: &Request,
    places: Places,
    settings: &Settings,
    inputs: &mut Inputs,
) -> Result<Box<dyn Render>> {
    let mut response = api::run(request, settings)?;
    inputs.messages.extend(response.notices.iter().map(ToString::to_string).unique());
    if let Some(destination) = &places.certificate {
        save_certificate(&Certificate::of(&response.results), destination, inputs)?;
    }
    if let (Some(folder), Results::Report(report), Command::Report(args)) =
        (places.folder, &mut response.results, command)
    {
        folder.write(report)?;
        report.page = Some(args.out.join(PAGE));
    }
    let numbers = if command.common().is_some_and(|common| common.float) { Numbers::Floats } else { Numbers::Exact };
    Ok(present(response.results, numbers, &|id, place, point| match (command, request) {
        (Command::Check(args), Request::Search(request)) => {
            Some(replay::check(args, &request.check.claims, id, place, point))
        }
        _ => None,
    }))
}

fn save_certificate(certificate: &Certificate, destination: &Destination, inputs: &mut Inputs) -> Result<()> {
    if certificate.is_empty() {
        inputs.warn("no certificate was written: certificates are for rates, and for semidefinite verdicts that are linear in M(X)");
        return Ok(());
    }
    destination.stage(&certificate.text())?.commit()?;
    if !certificate.left_out.is_empty() {
        let ids = certificate.left_out.iter().unique().join(", ");
        inputs.messages.push(format!(
            "note: the certificate covers rates and semidefinite verdicts on M(X), and so not the verdict on {ids}"
        ));
    }
    Ok(())
}
