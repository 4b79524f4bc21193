//! Feeds parsed JSON to the code that pbjson generates. Unlike serde_json's reader, it takes `null`
//! for a field's default, checks times, and knows at which field it failed.

use std::iter::Enumerate;
use std::slice;

use serde::de::value::BorrowedStrDeserializer;
use serde::de::{DeserializeOwned, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::forward_to_deserialize_any;
use serde_json::{Map, Value, map};

use super::misfit::{Kind, Misfit};
use crate::api::time;

pub type Object = Map<String, Value>;

pub fn read<M: DeserializeOwned>(fields: &Object) -> Result<M, Misfit> {
    M::deserialize(Reader::Object(fields)).map_err(|mut misfit| {
        if let Kind::Clash { rival } = &mut misfit.kind {
            *rival = rival_of::<M>(fields, &misfit.field);
        }
        misfit
    })
}

/// Reads some of the fields, as if the others were not there.
pub fn read_only<M: DeserializeOwned>(fields: &Object, names: &[&str]) -> Result<M, Misfit> {
    let copy = |&name: &&str| Some((name.to_owned(), fields.get(name)?.clone()));
    let chosen: Object = names.iter().filter_map(copy).collect();
    M::deserialize(Reader::Object(&chosen))
}

/// pbjson names only the second of two fields that clash, so each earlier one is tried with it.
fn rival_of<M: DeserializeOwned>(fields: &Object, second: &str) -> Option<String> {
    if !fields.contains_key(second) {
        return None;
    }

    let clashes = |first: &&String| match read_only::<M>(fields, &[first.as_str(), second]) {
        Err(misfit) => matches!(misfit.kind, Kind::Clash { .. }),
        Ok(_) => false,
    };
    let mut earlier = fields.keys().take_while(|name| *name != second);
    earlier.find(clashes).cloned()
}

enum Reader<'a> {
    Object(&'a Object),
    Value(&'a Value),
}

impl<'de> Deserializer<'de> for Reader<'de> {
    type Error = Misfit;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        self.deserialize_struct("", &[], visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        match self {
            Self::Value(Value::Null) => visitor.visit_none(),
            Self::Value(_) | Self::Object(_) => visitor.visit_some(self),
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        field_names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Misfit> {
        match self {
            Self::Object(object) | Self::Value(Value::Object(object)) => {
                Entries::visit(object, field_names, visitor)
            }
            Self::Value(Value::Array(items)) => visitor.visit_seq(Items(items.iter().enumerate())),
            Self::Value(Value::String(text)) => visitor.visit_borrowed_str(text),
            Self::Value(Value::Bool(flag)) => visitor.visit_bool(*flag),
            Self::Value(Value::Null) => visitor.visit_unit(),
            Self::Value(Value::Number(number)) => {
                if let Some(number) = number.as_u64() {
                    visitor.visit_u64(number)
                } else if let Some(number) = number.as_i64() {
                    visitor.visit_i64(number)
                } else {
                    visitor.visit_f64(number.as_f64().ok_or(Kind::NotANumber)?)
                }
            }
        }
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf unit
        unit_struct newtype_struct seq tuple tuple_struct map enum identifier ignored_any
    }
}

struct Items<'a>(Enumerate<slice::Iter<'a, Value>>);

impl<'de> SeqAccess<'de> for Items<'de> {
    type Error = Misfit;

    fn next_element_seed<S>(&mut self, seed: S) -> Result<Option<S::Value>, Misfit>
    where
        S: DeserializeSeed<'de>,
    {
        let Some((index, item)) = self.0.next() else {
            return Ok(None);
        };
        let read = seed.deserialize(Reader::Value(item));
        read.map(Some)
            .map_err(|misfit| misfit.within(&format!("[{index}]")))
    }
}

struct Entries<'a> {
    rest: map::Iter<'a>,
    /// In both spellings. A map has none, so a `null` in it stays, and is refused.
    field_names: &'static [&'static str],
    key: &'a str,
    value: &'a Value,
}

impl<'de> Entries<'de> {
    fn visit<V: Visitor<'de>>(
        object: &'de Object,
        field_names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Misfit> {
        let mut entries = Self {
            rest: object.iter(),
            field_names,
            key: "",
            value: &Value::Null,
        };
        let read = visitor.visit_map(&mut entries);
        read.map_err(|misfit| misfit.within(entries.key))
    }

    fn is_at_field(&self) -> bool {
        self.field_names.contains(&self.key)
    }
}

impl<'de> MapAccess<'de> for Entries<'de> {
    type Error = Misfit;

    fn next_key_seed<S>(&mut self, seed: S) -> Result<Option<S::Value>, Misfit>
    where
        S: DeserializeSeed<'de>,
    {
        loop {
            let Some((key, value)) = self.rest.next() else {
                return Ok(None);
            };
            self.key = key;
            self.value = value;

            if !(value.is_null() && self.is_at_field()) {
                let key = BorrowedStrDeserializer::new(key);
                return seed.deserialize(key).map(Some);
            }
        }
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Misfit> {
        if names_a_time(self.key) && self.is_at_field() && !is_time(self.value) {
            return Err(Kind::NotATime.into());
        }
        seed.deserialize(Reader::Value(self.value))
    }
}

/// The proto names every time in this way.
fn names_a_time(field: &str) -> bool {
    field == "time" || field.ends_with("_time") || field.ends_with("Time")
}

fn is_time(value: &Value) -> bool {
    let seconds = value.as_i64().or_else(|| value.as_str()?.parse().ok());
    seconds.is_some_and(|seconds| time::from_wire(seconds).is_ok())
}
