//! Pictures of voxels. The device marches the rays; the host colours what they hit.

mod camera;
mod march;
mod picture;
mod scale;
mod section;
mod shade;
mod view;

use rayon::prelude::*;

use self::camera::{Camera, SUBSAMPLES};
use self::march::Sample;
pub use self::picture::Picture;
pub(crate) use self::section::Section;
pub(crate) use self::shade::Subject;
pub use self::view::{Direction, View};
use crate::base::error::Result;
use crate::base::profile::Profile;
use crate::base::progress::Progress;
use crate::shaders::render::{MARCH, UNFINISHED};
use crate::vulkan::{Gpu, Launch};

/// The picture is made in bands of about this many samples.
const BAND_SAMPLES: usize = 1 << 18;
/// About how many cubes a sample's six rays visit.
const STEPS_PER_SAMPLE: usize = 400;

/// The pixels, and a band of samples.
pub(crate) fn bytes(view: &View) -> u64 {
    3 * u64::from(view.size[0]) * u64::from(view.size[1])
        + (BAND_SAMPLES * size_of::<Sample>()) as u64
}

/// The view must have been checked.
pub(crate) fn render(
    gpu: Option<&mut Gpu>,
    subject: Subject,
    view: &View,
    progress: &Progress,
) -> Result<Picture> {
    let [width, height] = view.size.map(|side| side as usize);
    let mut picture = Picture { size: view.size, pixels: vec![shade::BACKGROUND; width * height] };
    let Some((camera, sunlight)) =
        Camera::new(subject.octree(), subject.grid(), view, subject.layer())
    else {
        return Ok(picture);
    };
    let words = subject.octree().words();
    let row_samples = width * SUBSAMPLES.pow(2) as usize;
    progress.begin("rendering", height as u64);

    // `trace` gives the samples that a camera asks for.
    let mut paint = |band_samples: usize, trace: &mut dyn FnMut(&Camera) -> Result<Vec<Sample>>| {
        let rows = (band_samples / row_samples).max(1);
        for (band, pixels) in picture.pixels.chunks_mut(rows * width).enumerate() {
            progress.check()?;
            let (first_sample, samples) =
                (band * rows * row_samples, pixels.len() / width * row_samples);
            let samples = trace(&Camera {
                first_sample: first_sample as u32,
                samples: samples as u32,
                ..camera
            })?;
            let rows_of = pixels.par_chunks_mut(width).zip(samples.par_chunks(row_samples));
            rows_of.enumerate().for_each(|(row, (pixels, samples))| {
                let first = first_sample + row * row_samples;
                for (column, pixel) in pixels.iter_mut().enumerate() {
                    let places = [0, 1, 2 * width, 2 * width + 1].map(|place| 2 * column + place);
                    let seen = places.map(|place| (samples[place], (first + place) as u32));
                    *pixel = subject.pixel(seen, &camera, sunlight);
                }
            });
            progress.advance(rows as u64);
        }
        Ok(())
    };
    let on_host = |band: &Camera, offset: usize| {
        march::sample(words, band, band.first_sample + offset as u32)
    };
    match gpu {
        None => paint(BAND_SAMPLES, &mut |band| {
            Ok((0..band.samples as usize)
                .into_par_iter()
                .map(|offset| on_host(band, offset))
                .collect())
        }),
        Some(gpu) => gpu.run(&mut Profile::default(), |recorder| {
            let tree = recorder.upload("octree", words)?;
            let band_samples =
                recorder.limits().buffer_len::<Sample>().min(BAND_SAMPLES).max(row_samples);
            let mut samples = recorder.buffer::<Sample>("samples", band_samples)?;
            paint(band_samples, &mut |band| {
                let count = band.samples as usize;
                recorder.dispatch(
                    &MARCH,
                    &[&tree, &samples],
                    band,
                    Launch::threads(count).steps(STEPS_PER_SAMPLE),
                )?;
                let finished = |(offset, &sample): (usize, &Sample)| {
                    if sample.side() == UNFINISHED { on_host(band, offset) } else { sample }
                };
                Ok(recorder
                    .download(&mut samples, 0..count)?
                    .par_iter()
                    .enumerate()
                    .map(finished)
                    .collect())
            })
        }),
    }?;
    Ok(picture)
}
