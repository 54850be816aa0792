function handle = new_handle()
%NEW_HANDLE A positive number that has not been a handle before.
% The count outlives CLEAR ALL, so that a handle from before cannot name a later hierarchy.
persistent last
if isempty(last)
    mlock;
    last = 0;
end
last = last + 1;
handle = last;
end
