//! Running the binary in a folder of its own.

use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

use crate::meshes::{WEDGE_OBJ, flawed_wedge_obj};

pub const BINARY: &str = env!("CARGO_BIN_EXE_voxvk");

/// Starts with `wedge.obj` and `flawed.obj`. Arguments are split at spaces.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("wedge.obj", WEDGE_OBJ);
        folder.write("flawed.obj", &flawed_wedge_obj());
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.args(arguments.split_whitespace()).current_dir(&self.0).env_remove("RUST_LOG");
        command
    }

    #[track_caller]
    pub fn exits(&self, code: i32, arguments: &str) -> Output {
        let output = self.command(arguments).output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(code), "voxvk {arguments}\n{stderr}");
        output
    }

    #[track_caller]
    pub fn run(&self, arguments: &str) -> Output {
        self.exits(0, arguments)
    }

    /// Each line of stdout, all of which must be JSON.
    #[track_caller]
    pub fn objects(&self, code: i32, arguments: &str) -> Vec<Value> {
        let text = String::from_utf8(self.exits(code, &format!("{arguments} --json")).stdout);
        text.unwrap().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    #[track_caller]
    pub fn object(&self, arguments: &str) -> Value {
        let [object] = self.objects(0, arguments).try_into().expect("one line");
        object
    }
}
