function require_real(value, name, identifier)
%REQUIRE_REAL Raise an error unless VALUE is a real array of two dimensions.
if ~(isnumeric(value) || islogical(value))
    error(identifier, '%s must hold numbers, but is a %s', name, class(value));
elseif ~isreal(value)
    error(identifier, '%s is complex, and Harrow solves only real systems', name);
elseif ndims(value) > 2
    error(identifier, '%s has %d dimensions', name, ndims(value));
end
end
