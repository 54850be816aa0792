function v = as_columns(v, name)
%AS_COLUMNS V as full columns of doubles. A row becomes a column.
require_real(v, name, 'harrow:badVector');
if isempty(v)
    error('harrow:badLength', '%s is empty', name);
end
v = full(double(v));
if isrow(v)
    v = v';
end
end
