/** In the template of SQL's `format()`: flags, a width, a precision and a conversion. The binder checks, and a task fills in. */
export const FORMAT_SPECIFIER = /%([-+0,]*)(\d{0,3})(?:\.(\d{1,3}))?(.?)/gs;
