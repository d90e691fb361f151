//! The names of labels as text that is safe in any header.

use crate::fields::values::Field;
use crate::voxels::Voxels;

/// What every format calls them.
pub(super) const KEY: &str = "label_names";

/// The names of labels 1, 2, 3…, if the voxels have labels.
pub(super) fn of(voxels: &Voxels) -> Option<&[String]> {
    (voxels.field() == Some(Field::Label)).then(|| voxels.label_names())
}

/// Those as a JSON list on one line of ASCII.
///
/// Its only escape is `\uXXXX`, which NRRD readers leave alone, whether or not they undo `\n` and
/// `\\`. It has no `=` or `:`, at which readers of NRRD and ImageJ headers split a line.
pub(super) fn as_json(voxels: &Voxels) -> Option<String> {
    let escaped = |unit: u16| match u8::try_from(unit) {
        Ok(byte @ b' '..=b'~') if !br#""\=:<>&"#.contains(&byte) => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    let quoted =
        |name: &String| format!("\"{}\"", name.encode_utf16().map(escaped).collect::<String>());
    Some(format!("[{}]", of(voxels)?.iter().map(quoted).collect::<Vec<_>>().join(",")))
}
