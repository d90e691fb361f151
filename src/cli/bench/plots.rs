//! The experiment's plots, as SVG: a panel for each model and mode, and one legend. All values are medians.

use std::io;

use plotters::coord::Shift;
use plotters::prelude::*;
use voxvk::Mode;

use super::order::stages;
use super::table::distinct;
use super::{Series, stage_ms};
use crate::console::printable;
use crate::summary::{mebibytes, milliseconds};

pub const FILES: [&str; 4] = ["time.svg", "gain.svg", "stages.svg", "memory.svg"];

const PANEL: (u32, u32) = (390, 340);
const PANELS_PER_ROW: usize = 3;
const LEGEND_WIDTH: u32 = 230;
const LEGEND_TOP: u32 = 35;
const LEGEND_ROW: u32 = 19;
const FONT: &str = "sans-serif";
const COLORS: [u32; 20] = [
    0x1f77b4, 0xff7f0e, 0x2ca02c, 0xd62728, 0x9467bd, 0x8c564b, 0xe377c2, 0x17becf, 0xbcbd22,
    0x7f7f7f, 0xaec7e8, 0xffbb78, 0x98df8a, 0xff9896, 0xc5b0d5, 0x202020, 0xc49c94, 0xf7b6d2,
    0x9edae5, 0x393b79,
];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<io::Error>>;

/// An entry of the legend.
struct Key {
    name: String,
    color: usize,
    /// The label of the series that it stands for.
    label: String,
    /// For `indexed` and `combined`, the time without their preprocessing.
    without_merge: bool,
}

impl Key {
    fn style(&self) -> ShapeStyle {
        let [_, r, g, b] = COLORS[self.color % COLORS.len()].to_be_bytes();
        RGBColor(r, g, b).stroke_width(2)
    }

    fn time(&self, series: &Series) -> f64 {
        let skipped = |run: &voxvk::Report| {
            stage_ms(run, "merge").filter(|_| self.without_merge).unwrap_or(0.0)
        };
        series.median(|run| milliseconds(run.build_time()) - skipped(run))
    }
}

/// The content of each of [`FILES`].
pub fn draw(all: &[Series]) -> [io::Result<Vec<u8>>; 4] {
    let labels = distinct(all.iter().map(|series| &series.label));
    let keys = |keep: &dyn Fn(&Series, bool) -> bool| {
        let candidates =
            labels.iter().enumerate().flat_map(|label| [(label, false), (label, true)]);
        let kept = candidates.filter(|&((_, &label), without_merge)| {
            let fits =
                |series: &Series| !without_merge || stage_ms(&series.runs[0], "merge").is_some();
            all.iter()
                .any(|series| series.label == *label && fits(series) && keep(series, without_merge))
        });
        let key = |((color, &label), without_merge): ((usize, &&String), bool)| {
            let name =
                if without_merge { format!("{label} without merging") } else { label.clone() };
            Key { name, color, label: label.clone(), without_merge }
        };
        kept.map(key).collect::<Vec<_>>()
    };
    // `fast` would flatten the few percent that lie between a paper's variants.
    let is_published = |series: &Series| series.runs[0].variant() != voxvk::Variant::Fast;
    let baseline = |mode: Mode| {
        let rank = |series: &&Series| (series.label != "naive", !is_published(series));
        all.iter().filter(|series| series.mode == mode).min_by_key(rank).unwrap_or(&all[0])
    };
    let baselines = distinct(all.iter().map(|series| baseline(series.mode).label.as_str()));
    let gain = |key: &Key, series: &Series| {
        let same_job = |other: &&Series| {
            (&other.model, other.mode, other.grid, &other.label)
                == (&series.model, series.mode, series.grid, &baseline(series.mode).label)
        };
        all.iter()
            .find(same_job)
            .map_or(0.0, |base| 100.0 * (1.0 - key.time(series) / base.build_ms()))
    };
    let megabytes =
        |_: &Key, series: &Series| series.median(|run| mebibytes(run.peak_device_bytes()));
    let mut stages = stages(all);
    stages.retain(|&name| name != "setup");
    let stage_key = |(color, name): (usize, &&str)| Key {
        name: (*name).into(),
        color,
        label: (*name).into(),
        without_merge: false,
    };
    let stage_keys: Vec<_> = stages.iter().enumerate().map(stage_key).collect();

    let (timed, published) = (keys(&|_, _| true), keys(&|series, _| is_published(series)));
    let on_device =
        keys(&|series, without_merge| !without_merge && series.runs[0].vulkan_device().is_some());
    [
        figure("Build time, ms", all, &timed, |area, model| {
            lines(area, model, &timed, true, Key::time)
        }),
        figure(
            &format!("Time saved over {}, %", baselines.join(" or ")),
            all,
            &published,
            |area, model| lines(area, model, &published, false, gain),
        ),
        figure("Stages at the largest grid, ms", all, &stage_keys, |area, model| {
            bars(area, model, &stage_keys)
        }),
        figure("Peak device memory, MiB", all, &on_device, |area, model| {
            lines(area, model, &on_device, false, megabytes)
        }),
    ]
}

fn figure(
    title: &str,
    all: &[Series],
    keys: &[Key],
    panel: impl Fn(&Area, &[Series]) -> Drawn,
) -> io::Result<Vec<u8>> {
    let models: Vec<_> = all.chunk_by(|a, b| (&a.model, a.mode) == (&b.model, b.mode)).collect();
    let (columns, rows) = (models.len().min(PANELS_PER_ROW), models.len().div_ceil(PANELS_PER_ROW));
    let height = (rows as u32 * PANEL.1).max(LEGEND_TOP + keys.len() as u32 * LEGEND_ROW);
    let size = (columns as u32 * PANEL.0 + LEGEND_WIDTH, height + 40);
    let mut svg = String::new();
    let drawn = (|| {
        let root = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        root.fill(&WHITE)?;
        let heading = printable(&format!("{title}, on {}", all[0].runs[0].device_name()));
        let (panels, legend) =
            root.titled(&heading, (FONT, 19))?.split_horizontally(size.0 - LEGEND_WIDTH);
        for (area, model) in panels.split_evenly((rows, columns)).iter().zip(models) {
            let Series { model: (_, name), triangles, mode, .. } = &model[0];
            let name = format!("{}, {triangles} triangles, {mode}", printable(name));
            panel(&area.margin(8, 4, 4, 12).titled(&name, (FONT, 16))?, model)?;
        }
        for (y, key) in (LEGEND_TOP as i32..).step_by(LEGEND_ROW as usize).zip(keys) {
            let dashes: &[_] = if key.without_merge { &[(6, 14), (20, 28)] } else { &[(6, 28)] };
            for &(from, to) in dashes {
                legend.draw(&PathElement::new(
                    [(from, y + 6), (to, y + 6)],
                    key.style().stroke_width(5),
                ))?;
            }
            legend.draw(&Text::new(key.name.as_str(), (36, y), (FONT, 15)))?;
        }
        root.present()
    })();
    drawn.map(|()| svg.into_bytes()).map_err(io::Error::other)
}

/// A line for each key over the grids.
fn lines(
    area: &Area,
    model: &[Series],
    keys: &[Key],
    is_log: bool,
    value: impl Fn(&Key, &Series) -> f64,
) -> Drawn {
    let mut grids = distinct(model.iter().map(|series| series.grid));
    grids.sort_unstable();
    let points = |key: &Key| -> Vec<(f64, f64)> {
        let at = |(place, &grid): (usize, &u32)| {
            let value = value(
                key,
                model.iter().find(|series| (series.grid, &series.label) == (grid, &key.label))?,
            );
            Some((place as f64, if is_log { value.max(1e-3).log10() } else { value }))
        };
        grids.iter().enumerate().filter_map(at).collect()
    };
    let start = if is_log { (f64::MAX, f64::MIN) } else { (0.0, 1.0) };
    let (least, most) = keys
        .iter()
        .flat_map(points)
        .fold(start, |(least, most), (_, y)| (y.min(least), y.max(most)));
    let span = if is_log { least.floor()..most.floor() + 1.0 } else { 1.08 * least..1.08 * most };
    let ticks = if is_log { (span.end - span.start) as usize + 1 } else { 8 };

    let mut chart = ChartBuilder::on(area)
        .x_label_area_size(40)
        .y_label_area_size(52)
        .build_cartesian_2d(-0.2..grids.len() as f64 - 0.8, span)?;
    let grid_at = |x: &f64| {
        grids.get(*x as usize).filter(|_| x.fract() == 0.0).map(u32::to_string).unwrap_or_default()
    };
    let number = |y: &f64| format!("{}", if is_log { 10f64.powf(*y) } else { *y } as f32);
    (chart
        .configure_mesh()
        .x_labels(grids.len() + 1)
        .y_labels(ticks)
        .x_label_formatter(&grid_at)
        .y_label_formatter(&number))
    .x_desc("grid")
    .label_style((FONT, 14))
    .max_light_lines(0)
    .draw()?;
    for key in keys {
        if key.without_merge {
            chart.draw_series(DashedLineSeries::new(points(key), 5, 5, key.style()))?;
        } else {
            chart.draw_series(LineSeries::new(points(key), key.style().filled()).point_size(3))?;
        }
    }
    Ok(())
}

/// A bar for each variant, with a part for each of its stages, in its own order.
fn bars(area: &Area, model: &[Series], keys: &[Key]) -> Drawn {
    let largest = model.iter().map(|series| series.grid).max();
    let shown: Vec<_> = model.iter().filter(|series| Some(series.grid) == largest).rev().collect();
    let part =
        |series: &Series, key: &Key| series.median(|run| stage_ms(run, &key.label).unwrap_or(0.0));
    let longest = shown
        .iter()
        .map(|series| keys.iter().map(|key| part(series, key)).sum())
        .fold(1e-3, f64::max);

    let mut chart = ChartBuilder::on(area)
        .x_label_area_size(40)
        .y_label_area_size(125)
        .build_cartesian_2d(0.0..1.03 * longest, -0.6..shown.len() as f64 - 0.4)?;
    let label_at = |y: &f64| {
        shown
            .get(*y as usize)
            .filter(|_| y.fract() == 0.0)
            .map(|s| s.label.clone())
            .unwrap_or_default()
    };
    (chart
        .configure_mesh()
        .x_labels(5)
        .y_labels(shown.len() + 1)
        .y_label_formatter(&label_at)
        .x_label_formatter(&|x| format!("{}", *x as f32)))
    .x_desc(format!("grid {}", largest.unwrap_or(0)))
    .label_style((FONT, 14))
    .max_light_lines(0)
    .disable_y_mesh()
    .draw()?;
    for (place, series) in shown.iter().enumerate() {
        let (y, mut end) = (place as f64, 0.0);
        let key_of = |(stage, _)| keys.iter().find(|key| key.label == stage);
        chart.draw_series(series.runs[0].stages().filter_map(key_of).map(|key| {
            let start = end;
            end += part(series, key);
            Rectangle::new([(start, y - 0.35), (end, y + 0.35)], key.style().filled())
        }))?;
    }
    Ok(())
}
