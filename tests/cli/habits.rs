//! What users of other commands expect: pipes, `-o`, help, completions, a manual page.

use std::io::Write;
use std::process::{Output, Stdio};

use crate::support::folder::Folder;

fn piped(folder: &Folder, arguments: &str, input: &[u8]) -> Output {
    let mut command = folder.command(arguments);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
    output
}

#[test]
fn a_dash_is_stdin_and_stdout() {
    let folder = Folder::new();
    folder.succeed("box.obj --grid 20 -o a.svo -o a.npy -o a.nii.gz -o a.glb");
    folder.succeed("render a.svo --size 40 --device cpu");
    let (mesh, voxels, names) = (folder.read("box.obj"), folder.read("a.svo"), folder.names());
    for (arguments, input, expected) in [
        ("- --grid 20 -o -", &mesh, "a.svo"),
        ("- --grid 20 -o - --format nii.gz", &mesh, "a.nii.gz"),
        ("convert - - --format npy", &voxels, "a.npy"),
        ("convert - -o - --format .glb", &voxels, "a.glb"),
        ("combine union - a.svo -o -", &voxels, "a.svo"),
        ("render - -o - --size 40 --device cpu", &voxels, "a.png"),
    ] {
        let Output { stdout, stderr, .. } = piped(&folder, arguments, input);
        assert!(stdout == folder.read(expected), "{arguments}");
        assert!(!stderr.is_empty(), "{arguments}: the summary goes to stderr");
    }
    assert_eq!(folder.names(), names);

    let text = |arguments: &str, input: &[u8]| {
        String::from_utf8(piped(&folder, arguments, input).stdout).unwrap()
    };
    assert!(text("info - --json", &mesh).contains(r#""triangles":12"#));
    assert!(text("info - --json", &voxels).contains(r#""voxels":1000"#));
    assert!(text("info - --json", &folder.read("a.nii.gz")).contains(r#""voxels":1000"#));
    assert!(text("compare a.svo - --json", &voxels).contains(r#""common":1000"#));
    folder.succeed("box.obj --grid 20 --pad 2 --field distance --up z -o d.svo -o d.npy -o d.vox");
    assert!(text("compare - d.svo --json", &folder.read("d.npy")).contains(r#""only_b":0"#));
    let model = folder.read("d.vox");
    assert!(piped(&folder, "convert - -o - --format vox", &model).stdout == model);
    text("- --grid 20", &mesh);
    assert_eq!(folder.read("stdin.svo"), voxels);
}

#[test]
fn streams_that_cannot_work_are_refused() {
    let folder = Folder::new();
    for (arguments, keyword) in [
        ("box.obj -o - --json", "both write to stdout"),
        ("box.obj -o - -o -", "one output"),
        ("box.obj -o - --format npy,svo", "one output"),
        ("box.obj -o - --format octree", "several files"),
        ("box.obj -o a.svo --format npy", "--format"),
        ("- - --field label", "only once"),
        ("compare - -", "only once"),
    ] {
        folder.refuse(arguments, 2, keyword);
    }
    folder.refuse("- -o a.svo", 1, "stdin: the file is empty");
}

#[test]
fn convert_takes_its_outputs_either_way() {
    let folder = Folder::new();
    assert_eq!(folder.json("box.obj --grid 64x64x32")["dims"], serde_json::json!([64, 64, 32]));
    folder.succeed("convert box.svo a.npy");
    assert_eq!(folder.json("convert box.svo -o b.npy -o b.vdb")["outputs"][1], "b.vdb");
    assert_eq!(folder.read("a.npy"), folder.read("b.npy"));
    folder.refuse("convert box.svo", 2, "OUT");
}

#[test]
fn a_mistyped_command_is_guessed() {
    let folder = Folder::new();
    for (arguments, advice) in [
        ("conver a.svo b.npy", "did you mean `voxvk convert`"),
        ("comapre a.svo b.svo --no-such-option", "did you mean `voxvk compare`"),
        ("--json inof box.obj", "did you mean `voxvk info`"),
        ("show a.svo", "did you mean `voxvk render`"),
        ("Devices", "did you mean `voxvk devices`"),
        ("voxelise box.obj", "needs no command"),
    ] {
        folder.refuse(arguments, 2, advice);
    }
    folder.refuse("teapot", 1, "teapot: cannot");
    std::fs::copy(folder.path("box.obj"), folder.path("conver")).unwrap();
    assert_eq!(folder.json("conver --grid 8")["triangles"], 12);
}

#[test]
fn the_short_help_fits_a_screen_and_the_others_have_every_option() {
    let folder = Folder::new();
    let (short, long) = (folder.succeed("-h"), folder.succeed("--help"));
    assert!(short.lines().count() < 50 && short.contains("--grid") && !short.contains("--staging"));
    let options =
        long.lines().filter(|line| line.starts_with("      --") && !line.contains(" is "));
    let options: Vec<_> = options.filter_map(|line| line.split_whitespace().next()).collect();
    assert!(options.len() > 25);
    let page = folder.succeed("man").replace("\\-", "-");
    assert!(page.contains(".TH voxvk 1") && page.contains(".SS \"voxvk convert\""));
    let scripts = ["bash", "zsh", "fish", "powershell"]
        .map(|shell| folder.succeed(&format!("completions {shell}")));
    for text in scripts.iter().chain([&page]) {
        assert_eq!(options.iter().find(|option| !text.contains(&option[2..])), None);
    }

    let script = format!(
        "{}\nCOMP_WORDS=(voxvk --mode c) COMP_CWORD=2; _voxvk voxvk c --mode; echo $COMPREPLY",
        scripts[0]
    );
    let completed = std::process::Command::new("bash").args(["-c", &script]).output().unwrap();
    assert_eq!(completed.stdout, b"conservative\n");
}
