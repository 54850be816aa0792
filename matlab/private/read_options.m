function [words, arrays] = read_options(given, array_names)
%READ_OPTIONS Split options into Harrow's key=value words and a struct of those that are arrays.
%   GIVEN is a cell that holds nothing, the words, a struct, or names and values.
arrays = cell2struct(cell(size(array_names)), array_names, 2);
words = '';
if isscalar(given) && is_text(given{1})
    words = char(given{1});
    return
elseif isscalar(given) && isempty(given{1})
    return
elseif isscalar(given) && isstruct(given{1}) && isscalar(given{1})
    given = [fieldnames(given{1}), struct2cell(given{1})]';
elseif mod(numel(given), 2) ~= 0 || ~all(cellfun(@is_text, given(1:2:end)))
    error('harrow:badOption', 'options must be one struct, one text, or names and values');
end
for k = 1:2:numel(given)
    [name, value] = deal(lower(char(given{k})), given{k + 1});
    if isfield(arrays, name) && ~(strcmp(name, 'null_space') && is_text(value))
        arrays.(name) = value;
    elseif ~isempty(value)
        words = [words ' ' as_word(name, value)]; %#ok<AGROW>
    end
end
end

function word = as_word(name, value)
if is_text(value)
    text = char(value);
elseif islogical(value) && isscalar(value)
    text = mat2str(full(value));
elseif isnumeric(value) && isreal(value) && isscalar(value)
    text = sprintf('%.17g', full(value));
else
    error('harrow:badOption', 'option %s must be one real number, a logical or a word', name);
end
word = [name '=' text];
if any(word <= ' ' | word == ',')
    error('harrow:badOption', '''%s'' must have no space or comma', word);
end
end

function answer = is_text(value)
answer = (ischar(value) && isrow(value) && all(value ~= 0)) || (isstring(value) && isscalar(value));
end
