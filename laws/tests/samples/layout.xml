<?xml version="1.0" encoding="UTF-8"?>
<screen title="settings">
  <!-- general -->
  <toggle id="sound" state="on"/>
  <slider id="volume" most="11"/>
  <!-- about the network -->
  <group name="proxy">
    <field>host</field>
    <port>8080</port>
    <!-- rarely needed -->
    <secret/>
  </group>
  <label>Tom &amp; Jerry</label>
</screen>
