function refuse_handle(handle)
%REFUSE_HANDLE Raise the error for a handle that names no hierarchy.
if handle == global_handle
    error('harrow:noHierarchy', 'there is no hierarchy: call hsl_mi20_setup first');
end
error('harrow:badHandle', 'handle %d names no hierarchy: it was destroyed or cleared, or never set up', ...
    handle);
end
