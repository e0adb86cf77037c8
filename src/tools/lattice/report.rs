//! A survey in words, and as a plot.

use std::fmt;
use std::time::Duration;

use lariat_vm::{Mode, Native};

use super::configuration::{Configuration, population};
use super::{Survey, Verdict, cost};
use crate::Kind;
use crate::error::{abridged, harmless};
use crate::tools::chart::{self, Axis, Chart, Series, Stroke, colour};
use crate::tools::table::{Align, excerpt, table};
use crate::tools::units::{self, counted};

const COSTLIEST_SHOWN: usize = 8;
/// How many of a configuration's places are listed.
const PLACES_SHOWN: usize = 24;
/// How many characters of the program's name fit in the plot's title.
const NAME_SHOWN: usize = 40;
/// In less time than this, starting the machine is much of what is measured.
const TOO_SHORT: Duration = Duration::from_millis(1);

/// A time, over that of the program as written.
#[derive(Clone, Copy)]
struct Slowdown {
    factor: f64,
    /// The run was stopped, so the true factor is greater.
    is_bound: bool,
}

impl fmt::Display for Slowdown {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}{}", if self.is_bound { "over " } else { "" }, units::factor(self.factor))
    }
}

impl Survey<'_> {
    pub fn summary(&self) -> String {
        let sections = [Some(self.overview()), Some(self.slowdowns()), self.costliest(), self.disagreements()];
        sections.into_iter().flatten().collect::<Vec<_>>().join("\n\n")
    }

    /// What the reader should know before trusting the summary.
    pub fn caveat(&self) -> Option<&'static str> {
        if self.subject.annotations.is_empty() {
            return Some("the program has no meta-stage annotation to loosen; add types to see what they are worth");
        }
        (self.baseline < TOO_SHORT)
            .then_some("the program runs for under a millisecond, so start-up hides its casts; give it more work")
    }

    /// The share of the configurations that are under each slowdown. One that disagrees is under none.
    pub fn plot(&self) -> String {
        let ranked = self.ranked();
        let factors = ranked.iter().map(|(_, slowdown)| slowdown.factor);
        let x = Axis::logarithmic("slowdown (× the time of the program as written, log scale)", factors);
        let share = |count: usize| units::percent(count as u64, self.results.len() as u64);
        let finished = ranked.iter().filter(|(_, slowdown)| !slowdown.is_bound);
        let mut steps = vec![(x.bounds().start, 0.0)];
        for (faster, (_, slowdown)) in finished.clone().enumerate() {
            steps.extend([(slowdown.factor, share(faster)), (slowdown.factor, share(faster + 1))]);
        }
        steps.push((x.bounds().end, share(finished.count())));

        let label = format!("{} of {} print the same", self.agreeing(), self.results.len());
        let mut series =
            vec![Series { label, colour: colour::BLUE, stroke: Stroke::Solid, marked: false, points: steps }];
        let landmarks = self.landmarks().into_iter().zip([colour::GREEN, colour::RED, colour::BLACK]);
        series.extend(landmarks.filter_map(|((name, slowdown), colour)| {
            let slowdown = slowdown?;
            // Lines that turn at their own heights can be told apart when two slowdowns are equal.
            let height =
                share(ranked.partition_point(|(_, other)| other.factor <= slowdown.factor).min(self.agreeing()));
            let points = vec![(x.bounds().start, height), (slowdown.factor, height), (slowdown.factor, 0.0)];
            Some(Series { label: format!("{name}: {slowdown}"), colour, stroke: Stroke::Dashed, marked: false, points })
        }));
        let file = self.subject.name().rsplit(std::path::is_separator).next().unwrap_or_default();
        let title = format!("Configurations of {}, with {} casts", abridged(&excerpt(file), NAME_SHOWN), self.casts());
        chart::svg(&[Chart { title, x, y: Axis::linear("configurations under this slowdown (%)", 102.0), series }])
    }

    fn overview(&self) -> String {
        let (annotations, taken, agreeing) = (self.subject.annotations.len(), self.results.len(), self.agreeing());
        let extent = match population(annotations) {
            Some(all) if all == taken => "the whole lattice".to_owned(),
            _ => format!("sampled from 2^{annotations} with seed {}", self.plan.seed),
        };
        format!(
            "{}: {}, {} ({extent}), {} casts\nsame output: {agreeing} of {taken}\nmismatches: {}",
            harmless(self.subject.name()),
            counted(annotations, "annotation"),
            counted(taken, "configuration"),
            self.casts(),
            taken - agreeing,
        )
    }

    fn slowdowns(&self) -> String {
        let tier = match self.plan.settings.native_under(Mode { casts: self.plan.casts, count_casts: false }) {
            Native::Off => "the interpreter",
            Native::Auto | Native::Always | Native::Eager => "the native tier",
        };
        let mut lines = vec![format!("timed on: {tier}"), format!("time as written: {}", units::time(self.baseline))];
        for (name, slowdown) in self.landmarks() {
            let slowdown = slowdown.map_or_else(|| "none, as it is a mismatch".to_owned(), |known| known.to_string());
            lines.push(format!("{name} slowdown: {slowdown}"));
        }
        if let Some((worst, _)) = self.ranked().last().filter(|(worst, _)| worst.loosened_count() > 0) {
            lines.push(format!("the worst loosens {}", self.places(worst)));
        }
        lines.join("\n")
    }

    fn costliest(&self) -> Option<String> {
        let factors = cost::factors(&self.ranked().iter().map(|&(each, slow)| (each, slow.factor)).collect::<Vec<_>>());
        let costly = factors.iter().take_while(|&&(_, factor)| factor >= 1.0).count();
        let rows = factors.iter().take(costly.clamp(1, COSTLIEST_SHOWN)).map(|&(position, factor)| {
            let annotation = &self.subject.annotations[position];
            let place = &annotation.place;
            [units::factor(factor), place.to_string(), excerpt(place.text()), excerpt(&annotation.replacement)]
        });
        let columns = [("cost", Align::Right), ("place", Align::Left), ("type", Align::Left), ("becomes", Align::Left)];
        (!factors.is_empty()).then(|| format!("annotations that cost most when loosened\n{}", table(columns, rows)))
    }

    /// Those that loosen least come first, because they point most closely at the cause.
    fn disagreements(&self) -> Option<String> {
        let mut found: Vec<(&Configuration, String)> =
            self.results.iter().filter_map(|(each, verdict)| Some((each, disagreement(verdict)?))).collect();
        found.sort_by_key(|(configuration, _)| configuration.loosened_count());
        let mut shared = found.first()?.0.clone();
        let mut lines = vec!["configurations that do not print the same".to_owned()];
        for (configuration, cause) in &found {
            shared.0.iter_mut().zip(&configuration.0).for_each(|(shared, loosened)| *shared &= loosened);
            lines.push(format!("  loosening {}\n    {cause}", self.places(configuration)));
        }
        if found.len() > 1 && shared.loosened_count() > 0 {
            lines.push(format!("all of them loosen {}", self.places(&shared)));
        }
        Some(lines.join("\n"))
    }

    /// A file is named only at its first place.
    fn places(&self, configuration: &Configuration) -> String {
        let (mut words, mut file) = (Vec::new(), None);
        for annotation in configuration.select(&self.subject.annotations).take(PLACES_SHOWN) {
            let place = &annotation.place;
            let same_file = file.replace(place.file()) == Some(place.file());
            words.push(if same_file { format!("{}:{}", place.line(), place.column()) } else { place.to_string() });
        }
        if configuration.loosened_count() > PLACES_SHOWN {
            words.push(format!("and {} more", configuration.loosened_count() - PLACES_SHOWN));
        }
        words.join(", ")
    }

    fn landmarks(&self) -> [(&'static str, Option<Slowdown>); 3] {
        let ranked = self.ranked();
        let (below, above) = (ranked[(ranked.len() - 1) / 2].1, ranked[ranked.len() / 2].1);
        let median = Slowdown { factor: below.factor.midpoint(above.factor), ..above };
        let (_, loosest) = self.results.get(1).unwrap_or(&self.results[0]);
        let worst = ranked.last().map(|&(_, worst)| worst);
        [("median", Some(median)), ("worst", worst), ("fully loosened", self.slowdown(loosest))]
    }

    /// The configurations that have a slowdown, least first. The program as written is always one.
    fn ranked(&self) -> Vec<(&Configuration, Slowdown)> {
        let mut ranked: Vec<_> =
            self.results.iter().filter_map(|(each, verdict)| Some((each, self.slowdown(verdict)?))).collect();
        ranked.sort_by(|a, b| a.1.factor.total_cmp(&b.1.factor));
        ranked
    }

    fn slowdown(&self, verdict: &Verdict) -> Option<Slowdown> {
        let (time, is_bound) = match verdict {
            Verdict::Same(timing) => (timing.fastest, false),
            Verdict::Stopped(time) => (*time, true),
            Verdict::Differs(_) | Verdict::Fails(_) => return None,
        };
        // A coarse clock can read zero.
        let [time, baseline] = [time, self.baseline].map(|time| time.max(Duration::from_nanos(1)));
        Some(Slowdown { factor: time.div_duration_f64(baseline), is_bound })
    }

    fn agreeing(&self) -> usize {
        self.results.iter().filter(|(_, verdict)| matches!(verdict, Verdict::Same(_))).count()
    }

    fn casts(&self) -> &'static str {
        units::cast_mode(self.plan.casts)
    }
}

fn disagreement(verdict: &Verdict) -> Option<String> {
    match verdict {
        Verdict::Same(_) => None,
        Verdict::Differs(how) => Some(how.clone()),
        Verdict::Stopped(time) => Some(format!("stopped after {}; `--max-slowdown` allows more", units::time(*time))),
        Verdict::Fails(error) => {
            let ending = match error.kind() {
                Kind::Syntax | Kind::Type => "does not type check",
                _ => "fails",
            };
            // Columns have moved with the edits.
            let line = error.place().map(|place| format!(" at {}:{}", place.file(), place.line()));
            Some(harmless(&format!("{ending}{}: {}", line.unwrap_or_default(), error.message())))
        }
    }
}
