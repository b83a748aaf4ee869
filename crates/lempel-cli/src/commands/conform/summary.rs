//! A report, rule by rule.

use lempel_conform::check::{Case, Report};
use lempel_conform::vectors::Expect;
use serde_json::json;

use super::args::ConformArgs;
use crate::report::Escaped;

/// The failures that the table lists for each rule.
const MAX_LISTED: usize = 8;

pub struct Summary<'a> {
    pub args: &'a ConformArgs,
    pub report: &'a Report,
    pub has_saved: bool,
}

fn passed(cases: &[Case]) -> usize {
    cases.iter().filter(|case| case.finding.is_none()).count()
}

fn accepted(cases: &[Case]) -> usize {
    cases.iter().filter(|case| case.was_accepted).count()
}

impl Summary<'_> {
    fn rules(&self) -> impl Iterator<Item = &[Case]> {
        self.report.cases.chunk_by(|a, b| a.rule == b.rule)
    }

    pub fn json(&self) -> String {
        let failure = |case: &Case| {
            let finding = case.finding.as_ref()?;
            let file =
                self.has_saved.then(|| self.args.path_for(case).to_string_lossy().into_owned());
            Some(
                json!({ "name": case.name, "failure": finding.failure.name(), "detail": finding.detail, "file": file }),
            )
        };
        let rule = |cases: &[Case]| {
            let Case { rule, expect, .. } = cases[0];
            json!({
                "rule": rule.name, "clause": rule.clause, "text": rule.text, "expect": expect.name(),
                "cases": cases.len(), "passed": passed(cases), "accepted": accepted(cases),
                "failures": Vec::from_iter(cases.iter().filter_map(failure)),
            })
        };
        let Report { cases, skipped, .. } = self.report;
        let summary = json!({
            "format": self.args.format.name(), "encoder": self.args.encoder,
            "passed": passed(cases), "failed": cases.len() - passed(cases), "skipped": skipped,
            "rules": Vec::from_iter(self.rules().map(rule)),
        });
        format!("{summary:#}\n")
    }

    pub fn table(&self) -> String {
        let mut text = String::new();
        for cases in self.rules() {
            let (Case { rule, expect, .. }, failed) = (&cases[0], cases.len() - passed(cases));
            let (verdict, score) = (
                if failed == 0 { "ok" } else { "FAIL" },
                format!("{}/{}", passed(cases), cases.len()),
            );
            text += &format!("{verdict:<5}{:<18}{score:>9}  {}", rule.name, rule.clause);
            if *expect == Expect::Either {
                text += &format!(" (either answer; {} accepted)", accepted(cases));
            }
            text += &if failed == 0 { "\n".into() } else { format!("\n       {}.\n", rule.text) };
            let findings =
                cases.iter().filter_map(|case| Some((&case.name, case.finding.as_ref()?)));
            for (name, finding) in findings.take(MAX_LISTED) {
                let colon = if finding.detail.is_empty() { "" } else { ": " };
                text += &format!(
                    "       {name}: {}{colon}{}\n",
                    finding.failure.name(),
                    finding.detail
                );
            }
            if failed > MAX_LISTED {
                text += &format!("       and {} more\n", failed - MAX_LISTED);
            }
        }

        let Report { cases, skipped, .. } = self.report;
        let failed = cases.len() - passed(cases);
        text += &format!("\n{} of {} passed", passed(cases), cases.len());
        if *skipped > 0 {
            text += &format!("; {skipped} more were not run, after so many hangs");
        }
        if failed > 0 && self.has_saved {
            text += &format!("; the failing inputs are in {}", Escaped(&self.args.save));
        }
        text + "\n"
    }
}
