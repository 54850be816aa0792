function handle = global_handle()
%GLOBAL_HANDLE The handle of the global hierarchy, which NEW_HANDLE never gives.
handle = 0;
end
