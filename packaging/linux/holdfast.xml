<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-holdfast">
    <comment>Holdfast session</comment>
    <sub-class-of type="application/json"/>
    <icon name="holdfast"/>
    <glob pattern="*.holdfast"/>
  </mime-type>
</mime-info>
