! An assertion, for a program's `contains` part.
subroutine check(holds, what)
  logical, intent(in) :: holds
  character(*), intent(in) :: what

  if (.not. holds) error stop 'failed: '//what
end subroutine check
