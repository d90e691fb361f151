//! `--timings FILE.csv`: a row for each measure, so that runs of any variants share one table.

use std::fs::OpenOptions;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::time::SystemTime;

use super::failure::Failure;
use super::files::as_text;
use super::outputs::check_writable;
use super::run::Run;
use super::summary::milliseconds;

const HEADER: &str = "unix_ms,model,triangles,grid,mode,variant,device,kind,name,value,unit";

pub struct TimingsFile<'a>(&'a Path);

impl<'a> TimingsFile<'a> {
    /// Refuses to append to a file that holds something else.
    pub fn check(path: &'a Path) -> Result<Self, Failure> {
        let mut start = Vec::new();
        if !path.exists() {
            check_writable(path)?;
        }
        if path.is_file() {
            let file = OpenOptions::new().read(true).append(true).open(path);
            let read = file.and_then(|file| match file.metadata()?.permissions().readonly() {
                true => Err(io::Error::other("it is write-protected")),
                false => file.take(256).read_to_end(&mut start),
            });
            read.map_err(|cause| Failure::in_file(path, format!("cannot append: {cause}")))?;
        }
        // Spreadsheets add a byte-order mark on saving.
        let text = String::from_utf8_lossy(&start);
        match text.trim_start_matches('\u{feff}').lines().next() {
            None | Some(HEADER) => Ok(Self(path)),
            Some(_) => Err(Failure::in_file(
                path,
                "the file exists and is not a voxvk timings table; name another with --timings",
            )),
        }
    }

    pub fn append(&self, run: &Run) -> Result<(), Failure> {
        self.write(run).map_err(|cause| Failure::in_file(self.0, format!("cannot append: {cause}")))
    }

    fn write(&self, run: &Run) -> io::Result<()> {
        let mut file = OpenOptions::new().read(true).append(true).create(true).open(self.0)?;
        // Runs side by side may share the table. Some file systems cannot lock, and need not.
        let _ = file.lock();
        let length = file.metadata()?.len();
        let mut last = [b'\n'];
        if length > 0 {
            file.seek(SeekFrom::End(-1))?;
            file.read_exact(&mut last)?;
        }
        let lead = match (length, last) {
            (0, _) => format!("{HEADER}\n"),
            (_, [b'\n']) => String::new(),
            _ => "\n".to_owned(),
        };
        file.write_all(&rows(run, lead.into_bytes())?).inspect_err(|_| {
            // Best effort: half a row would spoil the rows appended after it.
            let _ = file.set_len(length);
        })
    }
}

fn rows(run: &Run, lead: Vec<u8>) -> io::Result<Vec<u8>> {
    let report = &run.report;
    let common = [
        SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis().to_string(),
        as_text(&run.task.input.to_string_lossy()),
        run.triangles.to_string(),
        run.voxels.grid.dims().map(|dim| dim.to_string()).join("x"),
        report.mode().to_string(),
        report.variant().to_string(),
        as_text(report.device_name()),
    ];
    let time = |kind, (name, time)| (kind, name, milliseconds(time).to_string(), "ms");
    let totals =
        [("build", report.build_time()), ("host", report.host_time()), ("total", run.total)];
    let counts = [
        ("submissions", report.submissions(), "count"),
        ("waits", report.waits(), "count"),
        ("uploaded", report.uploaded_bytes(), "bytes"),
        ("downloaded", report.downloaded_bytes(), "bytes"),
    ];
    let measures = (run.stages().map(|stage| time("stage", stage)))
        .chain(totals.map(|total| time("total", total)))
        .chain(report.buffers().map(|(name, bytes)| ("buffer", name, bytes.to_string(), "bytes")))
        .chain([("total", "peak_device", report.peak_device_bytes().to_string(), "bytes")])
        .chain(report.pairs().map(|pairs| ("total", "pairs", pairs.to_string(), "count")))
        .chain(counts.map(|(name, count, unit)| ("total", name, count.to_string(), unit)))
        .chain(
            report
                .workgroups()
                .map(|(stage, count)| ("workgroups", stage, count.to_string(), "count")),
        );

    let mut table = csv::Writer::from_writer(lead);
    for (kind, name, value, unit) in measures {
        table.write_record(common.iter().map(String::as_str).chain([kind, name, &value, unit]))?;
    }
    table.into_inner().map_err(|error| error.into_error())
}
