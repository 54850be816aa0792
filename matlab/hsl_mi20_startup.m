function hsl_mi20_startup()
%HSL_MI20_STARTUP Do nothing, for scripts that call it before using MI20.
%   HSL_MI20_STARTUP may be called any number of times, or never. Harrow needs
%   only this folder on the path, and hierarchies that exist are kept.
%
%   See also HSL_MI20_SETUP, HSL_MI20.
end
