! Text handling that both precisions of the HSL modules share.
module harrow_hsl_text
  use, intrinsic :: iso_c_binding, only: c_char, c_int
  implicit none
  private
  public :: zd11_put, zd11_get, write_line

contains

  ! Stores a string as an array of characters.
  subroutine zd11_put(array, string, stat)
    character, allocatable, intent(out) :: array(:)
    character(*), intent(in) :: string
    integer, intent(out), optional :: stat
    integer :: i, status

    allocate (array(len_trim(string)), stat=status)
    if (present(stat)) stat = status
    if (status /= 0) return
    do i = 1, size(array)
      array(i) = string(i:i)
    end do
  end subroutine zd11_put

  ! The string that zd11_put stored.
  pure function zd11_get(array) result(string)
    character, intent(in) :: array(:)
    character(size(array)) :: string

    string = transfer(array, string)
  end function zd11_get

  ! How libharrow writes to a Fortran unit. One that cannot be written to must not stop the program.
  recursive subroutine write_line(unit, text, length) bind(C, name='')
    integer(c_int), value, intent(in) :: unit, length
    character(kind=c_char), intent(in) :: text(length)
    integer :: ignored

    write (unit, '(*(a))', iostat=ignored) text
  end subroutine write_line

end module harrow_hsl_text
