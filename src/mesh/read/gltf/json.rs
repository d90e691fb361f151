//! JSON values that know their path, for messages.

use std::fmt::Display;

use serde_json::Value;

use crate::base::error::{Error, Result};

/// A value, or the place of one that is absent. Null counts as absent.
#[derive(Clone)]
pub struct Json<'a> {
    value: &'a Value,
    /// As in `meshes[2].primitives[0]`.
    pub path: String,
}

impl<'a> Json<'a> {
    pub fn root(value: &'a Value) -> Self {
        Self { value, path: String::new() }
    }

    pub fn error(&self, cause: impl Display) -> Error {
        Error::input(format!("{}: {cause}", self.path))
    }

    fn expected(&self, what: &str) -> Error {
        let found = match self.value {
            Value::Null => return self.error(format!("expected {what}, but it is missing")),
            Value::Bool(value) => value.to_string(),
            Value::Number(value) => value.to_string(),
            Value::String(_) => "a string".to_owned(),
            Value::Array(items) => format!("an array of {}", items.len()),
            Value::Object(_) => "an object".to_owned(),
        };
        self.error(format!("expected {what}, found {found}"))
    }

    pub fn exists(&self) -> bool {
        !self.value.is_null()
    }

    pub fn present(self) -> Option<Self> {
        self.exists().then_some(self)
    }

    /// Absent if this is, so that optional objects can be chained.
    pub fn get(&self, key: &str) -> Self {
        let dot = if self.path.is_empty() { "" } else { "." };
        Self { value: &self.value[key], path: [&self.path, dot, key].concat() }
    }

    pub fn extension(&self, name: &str) -> Self {
        self.get("extensions").get(name)
    }

    /// An absent array is empty.
    fn array(&self) -> Result<&'a [Value]> {
        match self.value {
            Value::Array(items) => Ok(items),
            Value::Null => Ok(&[]),
            _ => Err(self.expected("an array")),
        }
    }

    pub fn items(&self) -> Result<impl ExactSizeIterator<Item = Self> + use<'a>> {
        let path = self.path.clone();
        let item = move |(index, value)| Self { value, path: format!("{path}[{index}]") };
        Ok(self.array()?.iter().enumerate().map(item))
    }

    /// The object in this array that `reference` is the index of.
    pub fn at(&self, reference: &Self) -> Result<Self> {
        let (items, index) = (self.array()?, reference.index()?);
        let value = items.get(index).ok_or_else(|| {
            let (list, count) = (&self.path, items.len());
            reference.error(format!("index {index} is out of range: {list:?} has {count} entries"))
        })?;
        Self { value, path: format!("{}[{index}]", self.path) }.object()
    }

    /// Anything but an object would look like one with all defaults.
    pub fn object(self) -> Result<Self> {
        if self.value.is_object() { Ok(self) } else { Err(self.expected("an object")) }
    }

    pub fn string(&self) -> Result<&'a str> {
        self.value.as_str().ok_or_else(|| self.expected("a string"))
    }

    pub fn number(&self) -> Result<f64> {
        self.value.as_f64().ok_or_else(|| self.expected("a number"))
    }

    /// A whole number from 0, which may be written as `3.0`. Small enough to be multiplied by a
    /// stride without overflow.
    pub fn whole(&self) -> Result<u64> {
        let is_whole =
            |value: &f64| value.fract() == 0.0 && (0.0..(1u64 << 48) as f64).contains(value);
        let value = self.value.as_f64().filter(is_whole);
        value.map(|value| value as u64).ok_or_else(|| self.expected("a whole number from 0"))
    }

    pub fn index(&self) -> Result<usize> {
        Ok(usize::try_from(self.whole()?).unwrap_or(usize::MAX))
    }

    pub fn whole_or(&self, default: u64) -> Result<u64> {
        if self.exists() { self.whole() } else { Ok(default) }
    }

    pub fn flag_or(&self, default: bool) -> Result<bool> {
        match self.value {
            Value::Null => Ok(default),
            Value::Bool(value) => Ok(*value),
            _ => Err(self.expected("true or false")),
        }
    }

    pub fn numbers_or<const N: usize>(&self, default: [f64; N]) -> Result<[f64; N]> {
        if !self.exists() {
            return Ok(default);
        }
        let numbers: Option<Vec<_>> = self.array()?.iter().map(Value::as_f64).collect();
        let numbers = numbers.and_then(|numbers| numbers.try_into().ok());
        numbers.ok_or_else(|| self.expected(&format!("{N} numbers")))
    }
}
