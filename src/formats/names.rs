//! What a header says of the values: the names of labels, as text that is safe in any header, or the
//! field and its band.

use crate::fields::values::Field;
use crate::voxels::Voxels;
use crate::voxels::dense::DenseOptions;

/// What every format calls them.
pub(super) const KEY: &str = "label_names";
pub(super) const FIELD_KEY: &str = "field";
pub(super) const BAND_KEY: &str = "band";

/// The field, unless names tell that it is of labels.
pub(super) fn float_field(voxels: &Voxels) -> Option<Field> {
    voxels.field().filter(|&field| field != Field::Label)
}

/// For a header with lines of a key, this separator and a value.
pub(super) fn as_lines(voxels: &Voxels, separator: &str) -> String {
    let values = [
        (KEY, as_json(voxels)),
        (FIELD_KEY, float_field(voxels).map(|field| field.to_string())),
        (BAND_KEY, voxels.band().map(|band| format!("{band:?}"))),
    ];
    values
        .into_iter()
        .filter_map(|(key, value)| Some(format!("{key}{separator}{}\n", value?)))
        .collect()
}

/// What such lines say. Another program may mean something else by a key, so none is an error.
pub(super) fn from_lines<'a>(value_of: impl Fn(&str) -> Option<&'a str>) -> DenseOptions {
    hints(
        value_of(KEY).and_then(|list| serde_json::from_str(list).ok()),
        value_of(FIELD_KEY),
        value_of(BAND_KEY).and_then(|band| band.parse().ok()),
    )
}

pub(super) fn hints(
    names: Option<Vec<String>>,
    field: Option<&str>,
    band: Option<f32>,
) -> DenseOptions {
    let mut hints = DenseOptions::new();
    (hints.field, hints.band) = (field.and_then(|name| name.parse().ok()), band);
    match names {
        Some(names) => hints.label_names(names),
        None => hints,
    }
}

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
