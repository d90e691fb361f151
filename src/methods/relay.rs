//! Taking a device through a job's windows, so that it does not wait for the host.
//!
//! While the device works on one window, the host records the next, and takes in the one before. The
//! counters at a window's end tell how much there is to fetch, or that a list overflowed.

use std::collections::VecDeque;

use crate::base::error::Result;
use crate::base::profile::Profile;
use crate::grid::tower::Towers;
use crate::octree::Watch;
use crate::octree::device::{Output, Shipment, WindowTree};
use crate::shaders::octree::HALT;
use crate::vulkan::{Readback, Recorder};

/// A method that builds the octree on the device.
pub(super) trait Method {
    /// What an attempt at a window had room for.
    type Room;

    /// Records all the work on a window, with no wait for the device.
    fn start(&mut self, recorder: &mut Recorder, window: &Towers) -> Result<Attempt<Self::Room>>;

    /// After an overflow: makes more room, or else parts the window. Returns what to do in its place.
    fn again(&mut self, window: Towers, room: Self::Room, counters: &[u32]) -> Vec<Towers>;

    /// Notes what a finished window's counters tell.
    fn account(&self, recorder: &mut Recorder, counters: &[u32]);
}

pub(super) struct Attempt<Room> {
    pub output: Output,
    pub counters: Readback<u32>,
    pub room: Room,
}

/// Work for the host, to be done once the device has something to do. An error from it calls the
/// job off.
pub(crate) type Meanwhile<'a> = &'a mut dyn FnMut(&mut Profile) -> Result<()>;

/// The windows' trees. If the watch calls a halt, some are missing.
pub(super) fn run(
    recorder: &mut Recorder,
    method: &mut impl Method,
    windows: Vec<Towers>,
    watch: &Watch,
    meanwhile: Meanwhile,
) -> Result<Vec<WindowTree>> {
    recorder.run_ahead();
    let (mut waiting, mut running) = (VecDeque::from(windows), VecDeque::new());
    let (mut meanwhile, mut shipments, mut trees) =
        (Some(meanwhile), VecDeque::<Shipment>::new(), Vec::new());
    let mut staged_room = recorder.limits().buffer_bytes as usize;
    while !watch.halted() {
        if let Some(window) = waiting.pop_front() {
            running.push_back((method.start(recorder, &window)?, window));
        }
        recorder.flush()?;
        meanwhile.take().map_or(Ok(()), |work| work(recorder.profile))?;
        if running.len() == 1 && !waiting.is_empty() {
            continue;
        }
        let is_done = running.is_empty();
        if let Some((Attempt { output, counters, room }, window)) = running.pop_front() {
            let counters = recorder.finish_download(counters)?;
            if counters[HALT as usize] == 0 {
                method.account(recorder, &counters);
                recorder.stage("download");
                shipments.push_back(output.start_download(recorder, window, &counters)?);
                recorder.flush()?;
            } else {
                log::debug!("a list overflowed in {window:?}, which is done anew");
                let towers = window.len();
                let windows = method.again(window, room, &counters);
                if !windows.is_empty() {
                    watch.count_towers(towers - windows.iter().map(Towers::len).sum::<usize>());
                }
                waiting.extend(windows);
            }
        }
        // The last two copies are queued behind windows that the host has not waited for yet.
        for shipment in
            shipments.drain(..shipments.len().saturating_sub(if is_done { 0 } else { 2 }))
        {
            trees.push(shipment.receive(recorder, &mut staged_room, watch)?);
        }
        if is_done {
            break;
        }
    }
    Ok(trees)
}
