//! `verify report`.

use super::args::Report;
use super::{Answer, Context, replay};
use crate::error::{Result, bail};
use crate::output::Format;
use crate::read::Source;
use crate::report::folder::{Folder, PAGE};
use crate::report::{Precision, Request};

impl Context<'_> {
    pub(super) fn report(&mut self, args: &Report) -> Result<Answer> {
        if !matches!(self.format, Format::Text | Format::Json) {
            bail!("a report writes CSV and LaTeX into its folder; --format here is text or json");
        }
        let (problem, settings) = (self.one_problem(&args.common.problem, None)?, self.settings(&args.common)?);
        let precision = match (args.certify, args.common.float) {
            (true, _) => Precision::Proved,
            (_, true) => Precision::Floats,
            _ => Precision::BySize,
        };
        let request =
            Request { command: replay::report(args, &problem), problem, settings, seed: args.seed, precision };
        request.admit()?;
        let source = args.common.problem.matrix.as_deref().map(Source::of);
        let folder = Folder::open(&args.out, source.as_ref().and_then(Source::file))?;
        let report = request.build()?;
        folder.write(&report)?;
        let text = match self.format {
            Format::Json => format!("{:#}\n", report.json()),
            _ => format!(
                "{}\n\nWrote {}\n",
                report.findings().collect::<Vec<_>>().join("\n"),
                args.out.join(PAGE).display()
            ),
        };
        Ok(Answer(text, report.exit_code))
    }
}
