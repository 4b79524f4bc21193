//! How an operation is reached as JSON over HTTP.

/// A `{field}` in the path sets that field of the request. The other fields come from the query of
/// a GET or a DELETE, and from the body of a POST or a PUT.
///
/// Proxies log addresses, so an operation that takes a person's id is a POST even if it only reads.
#[derive(Clone, Copy, Debug)]
pub struct JsonRoute {
    pub verb: Verb,
    pub path: &'static str,
    pub rendering: Rendering,
    /// Whether a browser's cookie will do in place of a token.
    pub takes_cookie: bool,
    /// The field of the request that `{assembly}` sets, with dots between nested names.
    pub assembly_field: &'static str,
    /// A yes/no field of the request that the route decides, and the caller cannot.
    pub fixed_flag: Option<(&'static str, bool)>,
    /// The body must give one of these fields, named as in JSON. In an upload any line may give
    /// it, and lines after the first may give nothing else.
    pub needs: &'static [&'static str],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Get,
    Post,
    Put,
    Delete,
}

/// The form of a route's answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rendering {
    /// The response in proto's JSON form, or for a stream one line for each response.
    Json,
    /// The response's first field alone, as plain text.
    Text,
    /// The first fields of all responses, joined into a download. `{assembly}` may be in its name.
    File { name: &'static str },
}

pub const fn get(path: &'static str) -> JsonRoute {
    JsonRoute::new(Verb::Get, path)
}

pub const fn post(path: &'static str) -> JsonRoute {
    JsonRoute::new(Verb::Post, path)
}

pub const fn put(path: &'static str) -> JsonRoute {
    JsonRoute::new(Verb::Put, path)
}

pub const fn delete(path: &'static str) -> JsonRoute {
    JsonRoute::new(Verb::Delete, path)
}

impl JsonRoute {
    const fn new(verb: Verb, path: &'static str) -> Self {
        Self {
            verb,
            path,
            rendering: Rendering::Json,
            takes_cookie: false,
            assembly_field: "assembly",
            fixed_flag: None,
            needs: &[],
        }
    }

    /// A browser sends its cookie unasked. So this is never for a change, nor for an answer that
    /// holds a person or a token.
    pub const fn with_cookie(mut self) -> Self {
        assert!(matches!(self.verb, Verb::Get), "a cookie opens only a GET");
        self.takes_cookie = true;
        self
    }

    pub const fn giving_text(mut self) -> Self {
        self.rendering = Rendering::Text;
        self
    }

    pub const fn giving_file(mut self, name: &'static str) -> Self {
        self.rendering = Rendering::File { name };
        self
    }

    pub const fn assembly_in(mut self, field: &'static str) -> Self {
        self.assembly_field = field;
        self
    }

    pub const fn fixing(mut self, flag: &'static str, value: bool) -> Self {
        self.fixed_flag = Some((flag, value));
        self
    }

    /// For a field whose default must not be chosen by forgetting it.
    pub const fn needing(mut self, one_of: &'static [&'static str]) -> Self {
        self.needs = one_of;
        self
    }

    /// The field may be spelled as in JSON or as in the proto.
    pub fn is_needed(&self, field: &str) -> bool {
        let letters = field.replace('_', "");
        let mut needs = self.needs.iter();
        needs.any(|needed| needed.eq_ignore_ascii_case(&letters))
    }

    /// The field of the request that a parameter of the path sets.
    pub fn field_of<'a>(&self, parameter: &'a str) -> &'a str {
        match parameter {
            "assembly" => self.assembly_field,
            other => other,
        }
    }
}

impl Verb {
    pub fn name(self) -> &'static str {
        match self {
            Self::Get => "GET",
            Self::Post => "POST",
            Self::Put => "PUT",
            Self::Delete => "DELETE",
        }
    }

    pub fn has_body(self) -> bool {
        match self {
            Self::Post | Self::Put => true,
            Self::Get | Self::Delete => false,
        }
    }
}
